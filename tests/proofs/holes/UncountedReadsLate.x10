// expect: deadlock
// gives: no-proof
// why: the uncounted reader outlives the `finish`, and can see the later write.
import x10.util.concurrent.*;
import x10.compiler.Uncounted;

public class UncountedReadsLate {
    static class S { var x:Long; var busy:Boolean; var next:S; }

    public static def main(args:Rail[String]) {
        val s = new S();
        val done = new Latch();
        finish {
            async atomic Console.OUT.println(s.busy);
            @Uncounted async { var busy:Boolean; atomic busy = s.busy; if (!busy) done.release(); }
        }
        atomic s.busy = true;
        done.await();
    }
}
