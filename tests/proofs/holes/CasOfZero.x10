// expect: clock-misuse
// gives: no-proof
// why: compareAndSet compares bits, so it fails on -0.0, and the dropped clock is advanced.
import x10.util.concurrent.*;

public class CasOfZero {
    public static def main(args:Rail[String]) {
        val a = new AtomicDouble(-0.0); val c = Clock.make();
        if (!a.compareAndSet(0.0, 1.0)) c.drop();
        c.advance();
    }
}
