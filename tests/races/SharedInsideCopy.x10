// Two activities share one copy.

public class SharedInsideCopy {
    public static def main(args:Rail[String]) {
        val cell = new Cell[Long](0);
        finish for (1..2) at (here) async cell() += 1; //~ racy: at (here) finish for (1..2) async cell() += 1;
    }
}
