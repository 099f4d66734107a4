// The cells of one antidiagonal are independent.
import x10.array.Array_2;

public class Wavefront {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val score = new Array_2[Long](n + 1, n + 1);
        for (diagonal in 2..(2 * n)) {
            finish for (i in Math.max(1, diagonal - n)..Math.min(n, diagonal - 1)) async {
                val j = diagonal - i; //~ racy: val j = diagonal / 2;
                score(i, j) = Math.max(score(i - 1, j), score(i, j - 1)) + score(i - 1, j - 1); //~ race
            }
        }
    }
}
