// status: 70
// output: before
// stderr: error: deadlock: no activity can ever run again
// stderr: the main activity waits at the end of a finish for
// stderr: waits for a lock that the main activity holds
// stderr: Deadlock.x10:18
// stderr: waits for the main activity to resume or drop a clock in phase 1
// stderr: waits for the condition of a `when`
import x10.util.concurrent.Lock;

public class Deadlock {
    public static def main(args:Rail[String]) {
        val lock = new Lock();
        val clock = Clock.make();
        lock.lock();
        Console.OUT.println("before");
        finish {
            async lock.lock();
            async clocked(clock) clock.advance();
            async when (args.size > 0) {}
            // Until this wakes, the program is not deadlocked.
            async System.sleep(20);
        }
    }
}
