// flags: --allow race
// Clean: each runner opens the latch of the next.
import x10.util.concurrent.Latch;

public class LatchRelayFixed {
    public static def main(args:Rail[String]) {
        val n = args.size + 1000;
        val batons = new Rail[Latch](n + 1, (i:Long) => new Latch());
        for (i in 0..(n - 1)) async {
            batons(i).await();
            batons(i + 1).release();
        }
        batons(0).release();
        batons(n).await();
    }
}
