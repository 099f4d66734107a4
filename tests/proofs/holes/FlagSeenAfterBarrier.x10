// expect: data-race
// gives: no-proof
// why: the barrier publishes the flag before the `unlock` does.
import x10.util.concurrent.*;

public class FlagSeenAfterBarrier {
    static class S { var x:Long; var y:Long; var busy:Boolean; var next:S; }

    public static def main(args:Rail[String]) {
        val s = new S(), barrier = new SPMDBarrier(2n), one = new Lock(), other = new Lock();
        finish for (i in 0..1) async {
            if (i == 0) one.lock();
            if (i == 0) s.busy = true;
            barrier.advance();
            if (i == 0) { s.x = args.size; one.unlock(); } //~
            else { other.lock(); val seen = s.busy; other.unlock(); if (seen) s.x = 2; } //~
        }
    }
}
