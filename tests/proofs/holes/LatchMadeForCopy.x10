// expect: deadlock
// gives: no-proof
// why: the copy gets a new latch, which nobody releases.
import x10.util.concurrent.*;
import x10.compiler.*;

public class LatchMadeForCopy {
    static class Job {
        @TransientInitExpr(fresh()) transient val done:Latch;
        def this() { done = fresh(); }
        static def fresh() = new Latch();
    }
    public static def main(args:Rail[String]) {
        val j = new Job();
        j.done.release();
        at (here) j.done.await();
    }
}
