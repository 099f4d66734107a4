// The buffers are swapped only while the error is large.

public class SwapWhenDone {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        var u:Rail[Double] = new Rail[Double](n);
        var v:Rail[Double] = new Rail[Double](n);
        for (round in 1..100) {
            finish for (i in 1..(n - 2)) async v(i) = (u(i - 1) + u(i + 1)) / 2.0; //~ race
            if (Math.abs(u(1) - v(1)) > 1e-6) {
                val spare = u;
                u = v;
                v = spare; //~ racy:
            }
        }
    }
}
