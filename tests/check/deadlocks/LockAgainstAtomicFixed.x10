// flags: --allow race
// Clean: both take the lock first.
import x10.util.concurrent.Lock;

public class LockAgainstAtomicFixed {
    public static def main(args:Rail[String]) {
        val guard = new Lock();
        val count = new Cell[Long](0);
        async {
            guard.lock();
            atomic count() = count() + 1;
            guard.unlock();
        }
        guard.lock();
        atomic count() = count() + 1;
        guard.unlock();
    }
}
