// The activity of one turn is still running in the next.

public class EscapesIntoNextTurn {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](9);
        finish for (i in 0..7) {
            a(i + 1) = i; //~ racy: a(i / 2) = i;
            async Console.OUT.println(a(i)); //~ race
        }
    }
}
