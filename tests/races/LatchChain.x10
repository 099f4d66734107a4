// Each stage waits for the one before it.
import x10.util.concurrent.Latch;

public class LatchChain {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val value = new Rail[Long](n);
        val done = new Rail[Latch](n, (Long) => new Latch());
        finish for (i in 0..(n - 1)) async {
            if (i > 0) done(i - 1).await(); //~ racy: if (i > 1) done(i - 2).await();
            value(i) = i > 0 ? value(i - 1) + i : 0; //~ race
            done(i).release();
        }
    }
}
