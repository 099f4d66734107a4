public class RowsOfShares {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)), workers = Long.parse(args(1)), a = new Rail[Long](n * n), sums = new Rail[Long](n);
        finish for (w in 0..(workers - 1)) async for (row in (1 + (n - 2) * w / workers)..((n - 2) * (w + 1) / workers)) {
            for (x in 1..(n - 2)) a(row * n + x) = x; //~ race
            for (p in (row * n)..(row * n + n - 1)) sums(row) += a(p); //~ racy: for (p in (row * n)..(row * n + n + 1)) sums(row) += a(p);
        }
    }
}
