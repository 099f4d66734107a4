// expect: data-race
// gives: no-proof
public class FillThrowsInOtherActivity {
    static class H { var r:Rail[Long]; }
    static def id(i:Long):Long { if (i == 3) throw new Exception(); return i; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val h = new H(); val c = Clock.make();
        async clocked(c) { val q = new Rail[Long](n); h.r = q; for (i in 0..(n-1)) q(i) = id(i); }
        c.advance();
        val r = h.r; val out = new Rail[Long](n);
        finish for (i in 0..(n-1)) async out(r(i)) = i; //~
    }
}
