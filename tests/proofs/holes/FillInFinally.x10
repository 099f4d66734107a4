// expect: data-race
// gives: no-proof
public class FillInFinally {
    static class H { var r:Rail[Long]; }
    static def id(i:Long):Long { if (i == 3) throw new Exception(); return i; }
    static def f(n:Long, h:H) { val q = new Rail[Long](n); h.r = q; for (i in 0..(n-1)) q(i) = id(i); }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val h = new H(); val out = new Rail[Long](n);
        try { f(n, h); } finally { val r = h.r;
        finish for (i in 0..(n-1)) async out(r(i)) = i; } //~
    }
}
