// expect: deadlock
// gives: no-proof
// why: the first condition is tested twice, so tries is 2, and the second when is stuck.
import x10.util.concurrent.*;

public class WhenTestWrites {
    static class S { var go:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S(); val tries = new AtomicLong();
        finish { async { System.sleep(100); atomic s.go = true; }
        when (tries.incrementAndGet() > 0 & s.go) {} }
        when (tries.get() == 1) {}
    }
}
