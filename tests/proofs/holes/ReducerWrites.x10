// expect: deadlock
// gives: no-proof
// why: one offer holds the collector's guard and waits for the phase; the other waits for the guard.
import x10.util.concurrent.*;

public class ReducerWrites {
    static val l = new Lock();
    static struct Sum implements Reducible[Long] {
        public def zero() = 0;
        public operator this(a:Long, b:Long) { Clock.advanceAll(); return a + b; }
    }
    public static def main(args:Rail[String]) {
        val r = finish (Sum()) { val c = Clock.make(); async clocked(c) offer 1; async clocked(c) offer 2; c.drop(); };
        Console.OUT.println(r);
    }
}
