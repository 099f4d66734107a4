// The pairs of one stage of an FFT are disjoint.

public class Butterflies {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val re = new Rail[Double](n);
        for (var span:Long = 1; span < n; span *= 2) {
            val half = span;
            finish for (group in 0..(n / (2 * half) - 1)) async {
                for (k in 0..(half - 1)) {
                    val top = group * 2 * half + k; //~ racy: val top = group * half + k;
                    val sum = re(top) + re(top + half); //~ race
                    re(top + half) = re(top) - re(top + half);
                    re(top) = sum;
                }
            }
        }
    }
}
