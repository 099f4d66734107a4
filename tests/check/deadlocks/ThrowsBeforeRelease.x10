// flags: --allow race
// Faulty: without arguments the worker throws before it opens the latch.
import x10.util.concurrent.Latch;

public class ThrowsBeforeRelease {
    static def load(args:Rail[String]) {
        if (args.size == 0) throw new IllegalArgumentException("no input");
    }

    public static def main(args:Rail[String]) {
        val loaded = new Latch();
        async {
            load(args);
            loaded.release();
        }
        loaded.await();
    }
}
