// flags: --allow race
// Faulty: one takes the lock inside atomic, the other enters atomic under the lock.
import x10.util.concurrent.Lock;

public class LockAgainstAtomic {
    public static def main(args:Rail[String]) {
        val guard = new Lock();
        val count = new Cell[Long](0);
        async atomic {
            guard.lock();
            count() = count() + 1;
            guard.unlock();
        }
        guard.lock();
        atomic count() = count() + 1;
        guard.unlock();
    }
}
