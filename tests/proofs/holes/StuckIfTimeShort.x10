// expect: clean
// gives: no-error
import x10.util.concurrent.*;
public class StuckIfTimeShort {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val m = new Monitor(); val b = new Box();
        val t = System.nanoTime(); new Condition().await(50000000);
        finish {
            async { m.lock(); while (b.v == 0) m.await(); m.unlock(); }
            m.lock();
            if (System.nanoTime() - t >= 1000000) b.v = 1;
            m.release();
        }
    }
}
