// expect: deadlock
// gives: no-proof
// why: each concatenation makes a new string.
import x10.util.concurrent.*;

public class MadeStringsDiffer {
    public static def main(args:Rail[String]) {
        val done = new Latch(), a = "n" + args.size, b = "n" + args.size;
        if (a == b) done.release();
        done.await();
    }
}
