// The library's parallel loops give each index to one activity.
import x10.compiler.Foreach;

public class LibraryLoops {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](n + 1);
        Foreach.block(0, n - 1, (i:Long) => { a(i) = i; });
        Foreach.cyclic(0, n - 1, (i:Long) => { a(i) += 1; });
        Foreach.bisect(0, n - 1, (i:Long) => { a(i) *= 2; }); //~ racy: Foreach.bisect(0, n - 1, (i:Long) => { a(i) *= a(i + 1); });
    }
}
