// flags: --allow race
// Faulty: the handler expects a bad number, which skips the release.
import x10.util.concurrent.Latch;

public class HandlerSkipsRelease {
    public static def main(args:Rail[String]) {
        val ready = new Latch();
        async {
            try {
                Console.OUT.println(Long.parse(args.size > 0 ? args(0) : "none"));
                ready.release();
            } catch (e:NumberFormatException) {
                Console.OUT.println("not a number");
            }
        }
        ready.await();
    }
}
