// Chunks are rounded up, and the last is cut short.

public class CeilingChunks {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val a = new Rail[Double](n);
        val chunk = (n + workers - 1) / workers;
        finish for (w in 0..(workers - 1)) async {
            val lo = w * chunk;
            val hi = Math.min(lo + chunk, n);
            for (var i:Long = lo; i < hi; i++) a(i) = Math.sqrt(i); //~ racy: for (var i:Long = lo; i <= hi && i < n; i++) a(i) = 1.0;
        }
    }
}
