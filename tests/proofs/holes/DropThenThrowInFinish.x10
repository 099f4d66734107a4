// expect: data-race
// gives: finding
// why: The supervisor drops the clock and throws inside its finish, so the phase ends while its helper still writes.

public class DropThenThrowInFinish {
    public static def main(args:Rail[String]) {
        val data = new Cell[Long](0);
        finish {
            val c = Clock.make();
            async clocked(c) {
                try {
                    finish {
                        async data.value = 1; //~
                        if (args.size == 0) { c.drop(); throw new Exception("no input"); }
                    }
                } catch (e:Exception) {}
            }
            c.advance();
            Console.OUT.println(data.value); //~
            c.drop();
        }
    }
}
