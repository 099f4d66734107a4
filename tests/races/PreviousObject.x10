// Each activity also touches the object of the turn before.

public class PreviousObject {
    public static def main(args:Rail[String]) {
        var last:Cell[Long] = new Cell[Long](0);
        finish for (i in 1..4) {
            val before = last;
            val mine = new Cell[Long](0);
            async mine() = i; //~ racy: async mine() = before();
            last = mine;
        }
    }
}
