// expect: deadlock
// gives: no-proof
// why: main tests the condition (in atomic) and wants l; fill holds l and wants atomic.
import x10.util.concurrent.*;

public class WhenTestLocks {
    static class Box {
        val l = new Lock(); var full:Boolean;
        def isFull() { l.lock(); val f = full; l.unlock(); return f; }
        def fill() { l.lock(); System.sleep(200); atomic full = true; l.unlock(); }
    }
    public static def main(args:Rail[String]) {
        val b = new Box();
        async b.fill();
        System.sleep(100);
        when (b.isFull()) {}
    }
}
