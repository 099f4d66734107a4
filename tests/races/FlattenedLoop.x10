// One index is split into a row and a column.

public class FlattenedLoop {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val columns = n + 3;
        val m = new Rail[Rail[Long]](n, (Long) => new Rail[Long](columns));
        finish for (cell in 0..(n * columns - 1)) async {
            m(cell / columns)(cell % columns) = cell; //~ racy: m(cell / columns)(cell % n) = cell;
        }
    }
}
