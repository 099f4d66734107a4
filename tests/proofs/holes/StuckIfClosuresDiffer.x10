// expect: clean
// gives: no-error
import x10.util.concurrent.*;
public class StuckIfClosuresDiffer {
    static class Box { var v:Long; }
    static def f() = () => 1;
    public static def main(args:Rail[String]) {
        val m = new Monitor(); val b = new Box();
        
        finish {
            async { m.lock(); while (b.v == 0) m.await(); m.unlock(); }
            m.lock();
            if (f() == f()) b.v = 1;
            m.release();
        }
    }
}
