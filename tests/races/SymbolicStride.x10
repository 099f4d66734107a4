// Workers take every so-many-th element.

public class SymbolicStride {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val a = new Rail[Long](n);
        finish for (w in 0..(workers - 1)) async {
            for (var i:Long = w; i < n; i += workers) a(i) += 1; //~ racy: for (var i:Long = 0; i < n; i += workers) a(i) += 1;
        }
    }
}
