// flags: --allow race
// Faulty: the last runner waits for a latch that no runner opens.
import x10.util.concurrent.Latch;

public class LatchRelay {
    public static def main(args:Rail[String]) {
        val n = args.size + 1000;
        val batons = new Rail[Latch](n + 1, (i:Long) => new Latch());
        for (i in 0..(n - 2)) async {
            batons(i).await();
            batons(i + 1).release();
        }
        batons(0).release();
        batons(n).await();
    }
}
