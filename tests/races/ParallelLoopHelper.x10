// A parallel loop that takes its body as a closure.
import x10.array.Array_2;

public class ParallelLoopHelper {
    static def each(n:Long, body:(Long)=>void) {
        finish for (i in 0..(n - 1)) async body(i);
    }

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val m = new Array_2[Long](n, n);
        each(n, (i:Long) => {
            each(n, (j:Long) => { m(i, j) = i + j; }); //~ racy: each(n, (j:Long) => { m(i, 0) += j; });
        });
    }
}
