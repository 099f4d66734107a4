// Copying a rail of rails shares the rows.

public class ShallowCopy {
    public static def main(args:Rail[String]) {
        val rows = new Rail[Rail[Long]](4, (Long) => new Rail[Long](4));
        val other = new Rail[Rail[Long]](4, (i:Long) => new Rail[Long](rows(i))); //~ racy: val other = new Rail[Rail[Long]](rows);
        finish {
            async rows(1)(0) = 1; //~ race
            async other(1)(0) = 2;
        }
    }
}
