// expect: deadlock
// gives: no-proof
// why: with an argument the loop breaks at 5 and never releases.
import x10.util.concurrent.*;

public class BreakIfAsked {
    public static def main(args:Rail[String]) {
        val g = new Latch(); val quick = args.size > 0;
        async g.await();
        for (i in 0..19) {
            if (quick && i == 5) break;
            if (i == 10) g.release();
        }
    }
}
