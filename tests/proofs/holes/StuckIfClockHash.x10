// expect: clean
// gives: no-error
import x10.util.concurrent.*;
public class StuckIfClockHash {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val m = new Monitor(); val b = new Box();
        val c = Clock.make(); val h = c.hashCode(); c.drop();
        finish {
            async { m.lock(); while (b.v == 0) m.await(); m.unlock(); }
            m.lock();
            if (h != 0n) b.v = 1;
            m.release();
        }
    }
}
