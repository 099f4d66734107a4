// Sums are gathered for each worker, and merged afterwards.
import x10.array.Array_2;

public class KMeansStep {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val k = 5;
        val points = new Rail[Double](n, (i:Long) => i * 0.3);
        val sums = new Array_2[Double](workers, k);
        val label = new Rail[Long](n);
        finish for (w in 0..(workers - 1)) async {
            for (var i:Long = w; i < n; i += workers) {
                var best:Long = 0;
                for (c in 1..(k - 1)) if (Math.abs(points(i) - c) < Math.abs(points(i) - best)) best = c;
                label(i) = best;
                sums(w, best) += points(i); //~ racy: sums(0, best) += points(i);
            }
        }
    }
}
