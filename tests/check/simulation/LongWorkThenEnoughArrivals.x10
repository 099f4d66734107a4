import x10.util.*;
import x10.util.concurrent.*;

public class LongWorkThenEnoughArrivals {
    static class CountDown {
        val left:AtomicLong; val gate = new Latch();
        def this(n:Long) { left = new AtomicLong(n); if (n <= 0) gate.release(); }
        def arrive() { if (left.decrementAndGet() == 0) gate.release(); }
        def await() { gate.await(); }
    }
    static def index(f:Long):Long { var h:Long = f; for (i in 1..50000) h = h * 31 + i; return h; }
    public static def main(args:Rail[String]) {
        val files = args.size > 0 ? Long.parse(args(0)) : 40;
        val done = new CountDown(files);
        finish {
            for (f in 0..(files - 1)) async {
                if (f % 17 != 16) { index(f);  }
                done.arrive();
            }
            done.await();
            Console.OUT.println("indexed");
        }
    }
}
