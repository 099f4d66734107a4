// The rows below the pivot are reduced together.

public class GaussianElimination {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val m = new Rail[Rail[Double]](n, (i:Long) => new Rail[Double](n, (j:Long) => 1.0 / (i + j + 1)));
        for (k in 0..(n - 2)) {
            finish for (i in (k + 1)..(n - 1)) async { //~ racy: finish for (i in k..(n - 1)) async {
                val factor = m(i)(k) / m(k)(k);
                for (j in k..(n - 1)) m(i)(j) -= factor * m(k)(j); //~ race
            }
        }
    }
}
