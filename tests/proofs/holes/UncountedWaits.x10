// expect: clean
// gives: no-error
import x10.util.concurrent.*;
import x10.compiler.*;

public class UncountedWaits {
    public static def main(args:Rail[String]) {
        val d = new Latch();
        @Uncounted async d.await();
    }
}
