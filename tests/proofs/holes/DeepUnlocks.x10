// expect: clock-misuse
// gives: no-proof
// why: the deeper calls give up both holds, so the clock is dropped and then advanced.
import x10.util.concurrent.*;

public class DeepUnlocks {
    static def down(n:Long, l:Lock) { if (n > 0) { if (n < 3) l.unlock(); down(n - 1, l); } }
    public static def main(args:Rail[String]) {
        val l = new Lock(); val c = Clock.make();
        l.lock(); l.lock(); down(20, l);
        if (l.getHoldCount() == 0n) c.drop();
        c.advance();
    }
}
