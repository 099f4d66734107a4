// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;

public class UnknownCopyEquality {
    static class P { var v:Long; }
    static def mk(n:Long):P = n == 0 ? new P() : mk(n - 1);
    public static def main(args:Rail[String]) {
        val d = new Latch(); val p = mk(30); val u = at (here) p;
        if (u == p) d.release();
        d.await();
    }
}
