// expect: clean
// gives: no-error
import x10.util.concurrent.*;
public class StuckIfCopyHasSameHash {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val m = new Monitor(); val b = new Box();
        val s = new Box(); val t = at (here) s;
        finish {
            async { m.lock(); while (b.v == 0) m.await(); m.unlock(); }
            m.lock();
            if (s.hashCode() != t.hashCode()) b.v = 1;
            m.release();
        }
    }
}
