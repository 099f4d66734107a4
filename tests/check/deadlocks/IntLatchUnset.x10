// flags: --allow race
// Faulty: the value is set only with arguments.
import x10.util.concurrent.IntLatch;

public class IntLatchUnset {
    public static def main(args:Rail[String]) {
        val result = new IntLatch();
        async {
            if (args.size > 0) result.set(1n);
        }
        result.await();
    }
}
