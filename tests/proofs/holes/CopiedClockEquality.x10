// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;

public class CopiedClockEquality {
    public static def main(args:Rail[String]) {
        val c = Clock.make(); val g = GlobalRef[Clock](c); val d = new Latch();
        val same = at (g.home) (c == g());
        if (same) d.release();
        d.await();
    }
}
