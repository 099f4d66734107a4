// expect: deadlock
// gives: finding
// why: The barrier counts the main activity too, which never calls it.
import x10.util.concurrent.SPMDBarrier;

public class BarrierOneShort {
    public static def main(args:Rail[String]) {
        val workers = 2n;
        val barrier = new SPMDBarrier(workers + 1n);
        finish for (w in 1n..workers) async barrier.advance(); //~
    }
}
