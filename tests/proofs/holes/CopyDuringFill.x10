// expect: data-race
// gives: no-proof
public class CopyDuringFill {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val q = new Rail[Long](n);
        val t = [q, q]; var old:Rail[Long] = null;
        for (i in 0..(n-1)) { q(i) = i; if (i == 0) old = new Rail[Long](t(n%2)); }
        val seen = old;
        val out = new Rail[Long](n);
        finish for (i in 0..(n-1)) async out(seen(i)) = i; //~
    }
}
