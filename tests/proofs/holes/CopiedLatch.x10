// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;

public class CopiedLatch {
    public static def main(args:Rail[String]) {
        val d = new Latch();
        finish { async at (here) d.release(); d.await(); }
    }
}
