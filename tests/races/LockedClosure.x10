// A lock in a helper that takes a closure.
import x10.util.concurrent.Lock;

public class LockedClosure {
    static def locked(lock:Lock, body:()=>void) {
        lock.lock();
        try {
            body();
        } finally {
            lock.unlock();
        }
    }

    public static def main(args:Rail[String]) {
        val lock = new Lock();
        val cell = new Cell[Long](0);
        finish for (1..3) async locked(lock, () => { cell() += 1; }); //~ racy: finish for (1..3) async locked(lock, () => { async cell() += 1; });
    }
}
