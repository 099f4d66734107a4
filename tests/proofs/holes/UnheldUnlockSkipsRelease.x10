// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;

public class UnheldUnlockSkipsRelease {
    public static def main(args:Rail[String]) {
        val l = new Lock(); val d = new Latch();
        finish { async { l.unlock(); d.release(); } d.await(); }
    }
}
