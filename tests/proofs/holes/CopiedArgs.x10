// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;

public class CopiedArgs {
    public static def main(args:Rail[String]) {
        val d = new Latch(); val u = at (here) args;
        if (u == args) d.release();
        d.await();
    }
}
