// expect: deadlock
// gives: finding
// why: The count starts at 3 and only two activities lower it.
import x10.util.*; import x10.util.concurrent.*;
public class CountNeverReachesZero {
    public static def main(args:Rail[String]) {
        val done = new Latch(); val left = new AtomicLong(3);
        finish { for (i in 0..1) async { if (left.decrementAndGet() == 0) done.release(); } done.await(); } //~
    }
}
