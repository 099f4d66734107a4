// expect: clean
// gives: no-error
// why: the program ends without its uncounted activity, as it does with no inner finish.
import x10.util.concurrent.*;
import x10.compiler.*;

public class UncountedFinish {
    public static def main(args:Rail[String]) {
        val g = new Latch();
        @Uncounted async finish async g.await();
    }
}
