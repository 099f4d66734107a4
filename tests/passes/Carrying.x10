// The fast copy keeps `sums(row)` in a variable, and has no check of `values(k)`, which steps with the loop.
public class Carrying {
    @x10.compiler.NoInline static def subject(sums:Rail[Double], row:Long, values:Rail[Float], n:Long) {
        var k:Long = row;
        for (i in 1..n) {
            sums(row) += values(k);
            k += 3;
        }
    }

    public static def main(args:Rail[String]) { subject(new Rail[Double](1), 0, new Rail[Float](9), args.size); }
}
