// expect: deadlock
// gives: no-proof
// why: the compiler makes one object for a closure that captures nothing.
import x10.util.concurrent.*;

public class SharedClosureWaits {
    static def make():Any = () => 1;

    public static def main(args:Rail[String]) {
        val latch = new Latch();
        if (args.size > 0 || make() != make()) latch.release();
        latch.await();
    }
}
