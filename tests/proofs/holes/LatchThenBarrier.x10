// expect: clean
// gives: no-error
// why: write, release, await, barrier, write: they are ordered.
import x10.util.concurrent.Latch;
import x10.util.concurrent.SPMDBarrier;
public class LatchThenBarrier {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val b = new SPMDBarrier(2n); val a = new Cell[Long](0); val l = new Latch();
        finish { async { a() = n; l.release(); }
        for (i in 0..1) async { if (i == 0) { l.await(); b.advance(); } else { b.advance(); a() = 2; } } }
    }
}
