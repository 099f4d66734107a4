// The two are on different clocks.

public class WrongClock {
    public static def main(args:Rail[String]) {
        var x:Long = 0;
        finish {
            val c = Clock.make();
            val d = Clock.make();
            async clocked(c) {
                x = 1; //~ race
                Clock.advanceAll();
            }
            async clocked(c) { //~ racy: async clocked(d) {
                Clock.advanceAll();
                Console.OUT.println(x);
            }
            c.drop();
            d.drop();
        }
    }
}
