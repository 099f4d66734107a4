// One row is replaced by another.

public class OverwrittenRow {
    public static def main(args:Rail[String]) {
        val rows = new Rail[Rail[Long]](4, (Long) => new Rail[Long](4));
        rows(3) = new Rail[Long](4); //~ racy: rows(3) = rows(0);
        finish for (i in 0..3) async rows(i)(0) = i; //~ race
    }
}
