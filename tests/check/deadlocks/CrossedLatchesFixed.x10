// flags: --allow race
// Clean: one opens its latch first.
import x10.util.concurrent.Latch;

public class CrossedLatchesFixed {
    public static def main(args:Rail[String]) {
        val ping = new Latch(), pong = new Latch();
        async {
            ping.await();
            pong.release();
        }
        ping.release();
        pong.await();
    }
}
