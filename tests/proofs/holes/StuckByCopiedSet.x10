// expect: clean
// gives: no-error
import x10.util.*;
import x10.util.concurrent.*;
public class StuckByCopiedSet {
    static class Box { var v:Long; }
    static class K { transient var x:Long = 0; public def hashCode() = x as Int; }
    public static def main(args:Rail[String]) {
        val m = new Monitor(); val b = new Box();
        val k = new K(); k.x = 5; val h = new HashMap[K,Long](); h.put(k, 1); val found = at (here) h.containsKey(k);
        finish {
            async { m.lock(); while (b.v == 0) m.await(); m.unlock(); }
            m.lock();
            if (found) b.v = 1;
            m.release();
        }
    }
}
