// flags: --allow race
// Faulty: two static locks, taken in both orders through closures.
import x10.util.concurrent.Lock;

public class StaticLocks {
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
        holding(DATA, () => { holding(LOG, () => {}); });
    }
}
