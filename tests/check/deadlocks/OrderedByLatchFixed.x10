// flags: --allow race
// Clean: the latch keeps the two opposite orders apart.
import x10.util.concurrent.Latch;
import x10.util.concurrent.Lock;

public class OrderedByLatchFixed {
    static def both(first:Lock, second:Lock) {
        first.lock();
        second.lock();
        second.unlock();
        first.unlock();
    }

    public static def main(args:Rail[String]) {
        val a = new Lock(), b = new Lock(), done = new Latch();
        async {
            both(a, b);
            done.release();
        }
        done.await();
        both(b, a);
    }
}
