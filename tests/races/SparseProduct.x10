// Each row of a sparse matrix gives one element of the result.

public class SparseProduct {
    static class Csr(rows:Long, starts:Rail[Long], columns:Rail[Long], values:Rail[Double]) {
        def times(x:Rail[Double], y:Rail[Double]) {
            finish for (row in 0..(rows - 1)) async {
                y(row) = 0.0;
                for (k in starts(row)..(starts(row + 1) - 1)) {
                    y(row) += values(k) * x(columns(k)); //~ racy: y(columns(k)) += values(k) * x(row);
                }
            }
        }
    }

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val starts = new Rail[Long](n + 1, (i:Long) => 2 * i);
        val matrix = new Csr(n, starts, new Rail[Long](2 * n, (k:Long) => k * 7 % n), new Rail[Double](2 * n, 1.0));
        matrix.times(new Rail[Double](n, 1.0), new Rail[Double](n));
    }
}
