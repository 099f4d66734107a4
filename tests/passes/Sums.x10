// The invariant terms of an index are added before the loop, and the lesser of two floats needs no branch.
public class Sums {
    @x10.compiler.NoInline static def subject(base:Long, first:Long, last:Long):Long {
        val a = new Rail[Double](last);
        var least:Double = 9.0;
        var where:Long = 0;
        for (j in first..last) {
            val value = x10.xrx.Intrinsics.railLoad[Double](a, base + (j - first) + 1);
            if (value < least) {
                least = value;
                where = j;
            }
        }
        return where;
    }
    public static def main(args:Rail[String]) { subject(0, 2, 4 + args.size); }
}
