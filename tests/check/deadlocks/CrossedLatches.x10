// flags: --allow race
// Faulty: each waits for the other's latch before it opens its own.
import x10.util.concurrent.Latch;

public class CrossedLatches {
    public static def main(args:Rail[String]) {
        val ping = new Latch(), pong = new Latch();
        async {
            ping.await();
            pong.release();
        }
        pong.await();
        ping.release();
    }
}
