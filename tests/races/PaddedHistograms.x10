// Each worker counts into its own stretch of one rail.

public class PaddedHistograms {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val data = new Rail[Long](n, (i:Long) => i * 37);
        val counts = new Rail[Long](workers * 16);
        finish for (w in 0..(workers - 1)) async {
            for (i in (w * n / workers)..((w + 1) * n / workers - 1)) {
                counts(16 * w + (data(i) & 15))++; //~ racy: counts(8 * w + (data(i) & 15))++;
            }
        }
    }
}
