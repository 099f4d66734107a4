// flags: --allow race
// Clean: the latch is opened in a finally block.
import x10.util.concurrent.Latch;

public class ThrowsBeforeReleaseFixed {
    static def load(args:Rail[String]) {
        if (args.size == 0) throw new IllegalArgumentException("no input");
    }

    public static def main(args:Rail[String]) {
        val loaded = new Latch();
        async {
            try {
                load(args);
            } finally {
                loaded.release();
            }
        }
        loaded.await();
    }
}
