// expect: data-race
// gives: no-proof
public class StatedOfFamily {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val tables = new Rail[Rail[Long]](2, (k:Long) => new Rail[Long](n));
        val order = tables(0), bins = tables(1);
        for (i in 0..(n-1)) { order(i) = n - 1 - i; bins(i) = i / 2; }
        val out = new Rail[Long](n);
        // xten: distinct(order)
        finish for (i in 0..(n-1)) async out(order(i)) = i;
        finish for (i in 0..(n-1)) async out(bins(i)) = i; //~
    }
}
