// Rows are dealt out in turn, with a barrier for each pivot.
import x10.array.Array_2;

public class ClockedElimination {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val m = new Array_2[Double](n, n, 1.0);
        clocked finish for (w in 0..(workers - 1)) clocked async {
            for (k in 0..(n - 1)) {
                for (i in (k + 1)..(n - 1)) if (i % workers == w) {
                    val factor = m(i, k) / m(k, k);
                    for (j in k..(n - 1)) m(i, j) -= factor * m(k, j); //~ race
                }
                Clock.advanceAll(); //~ racy:
            }
        }
    }
}
