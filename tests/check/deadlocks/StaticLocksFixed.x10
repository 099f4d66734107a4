// flags: --allow race
// Clean: the second closure only tries the inner lock.
import x10.util.concurrent.Lock;

public class StaticLocksFixed {
    static val LOG = new Lock();
    static val DATA = new Lock();

    static def holding(lock:Lock, action:()=>void) {
        lock.lock();
        try {
            action();
        } finally {
            lock.unlock();
        }
    }

    public static def main(args:Rail[String]) {
        async holding(LOG, () => { holding(DATA, () => {}); });
        holding(DATA, () => { if (LOG.tryLock()) LOG.unlock(); });
    }
}
