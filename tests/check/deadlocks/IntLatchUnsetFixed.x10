// flags: --allow race
// Clean: the value is set on both branches.
import x10.util.concurrent.IntLatch;

public class IntLatchUnsetFixed {
    public static def main(args:Rail[String]) {
        val result = new IntLatch();
        async {
            if (args.size > 0) result.set(1n);
            else result.set(2n);
        }
        result.await();
    }
}
