// expect: clean
// gives: no-error
import x10.util.concurrent.*;
import x10.compiler.*;
public class UncountedChildWaits {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val l = new Monitor(); val b = new Box();
        finish { @Uncounted async { async { l.lock(); while (b.v == 0) l.await(); l.unlock(); } } }
        l.lock(); b.v = 1; l.release();
    }
}
