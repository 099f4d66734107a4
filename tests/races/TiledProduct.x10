// One activity for each tile of the result.
import x10.array.Array_2;

public class TiledProduct {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val tile = 4;
        val a = new Array_2[Double](n, n, 1.0);
        val c = new Array_2[Double](n, n);
        finish for (var ii:Long = 0; ii < n; ii += tile) for (var jj:Long = 0; jj < n; jj += tile) {
            val i0 = ii;
            val j0 = jj; //~ racy: val j0 = 0;
            async for (i in i0..(Math.min(i0 + tile, n) - 1)) for (j in j0..(Math.min(j0 + tile, n) - 1)) {
                for (k in 0..(n - 1)) c(i, j) += a(i, k) * a(k, j); //~ race
            }
        }
    }
}
