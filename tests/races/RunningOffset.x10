// Each block starts where the one before it ended.

public class RunningOffset {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val a = new Rail[Long](n);
        var start:Long = 0;
        finish for (w in 0..(workers - 1)) {
            val lo = start;
            val hi = lo + n / workers + (w < n % workers ? 1 : 0);
            async for (i in lo..(hi - 1)) a(i) = w; //~ race
            start = hi; //~ racy: start = hi - 1;
        }
    }
}
