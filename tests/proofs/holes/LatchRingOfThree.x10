// expect: deadlock
// gives: finding
// why: Each of three stages waits for the one before it, round a ring whose size is an input.
import x10.util.concurrent.Latch;

public class LatchRingOfThree {
    public static def main(args:Rail[String]) {
        val n = 3 + args.size;
        val done = new Rail[Latch](n, (Long) => new Latch());
        finish for (i in 0..(n - 1)) async {
            done((i + n - 1) % n).await(); //~
            done(i).release();
        }
    }
}
