// Each step writes a new rail.

public class FreshBuffer {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        var rank:Rail[Double] = new Rail[Double](n, 1.0);
        for (1..20) {
            val old = rank;
            val next = new Rail[Double](n); //~ racy: val next = old;
            finish for (v in 0..(n - 1)) async next(v) = 0.15 + 0.85 * old((v * 3 + 1) % n); //~ race
            rank = next;
        }
    }
}
