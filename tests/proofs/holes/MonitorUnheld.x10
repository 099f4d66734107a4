// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;

public class MonitorUnheld {
    public static def main(args:Rail[String]) {
        val d = new Latch(); val m = new Monitor();
        finish { async { m.release(); d.release(); } d.await(); }
    }
}
