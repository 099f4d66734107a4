// flags: --allow race
// Faulty: the latch opens before the first activity has taken its locks.
import x10.util.concurrent.Latch;
import x10.util.concurrent.Lock;

public class OrderedByLatch {
    static def both(first:Lock, second:Lock) {
        first.lock();
        second.lock();
        second.unlock();
        first.unlock();
    }

    public static def main(args:Rail[String]) {
        val a = new Lock(), b = new Lock(), done = new Latch();
        async {
            done.release();
            both(a, b);
        }
        done.await();
        both(b, a);
    }
}
