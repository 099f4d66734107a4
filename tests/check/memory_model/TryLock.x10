import x10.util.concurrent.Lock;

public class TryLock {
    static def isTaken(lock:Lock):Boolean {
        if (!lock.tryLock()) return true;
        lock.unlock();
        return false;
    }

    static def reported(lock:Lock) {
        // Fig. 4 of "A Memory Model for X10".
        while (lock.tryLock()) lock.unlock();
        while (!isTaken(lock)) System.sleep(1);
        for (;;) {
            if (lock.tryLock() == false) break;
            lock.unlock();
        }
        var free:Boolean = true;
        while (free) {
            free = lock.tryLock();
            if (free) lock.unlock();
        }
    }

    static def quiet(lock:Lock, jobs:Long) {
        while (!lock.tryLock()) {}
        lock.unlock();
        var done:Long = 0;
        while (done < jobs && lock.tryLock()) {
            done++;
            lock.unlock();
        }
    }

    public static def main(args:Rail[String]) {
        val lock = new Lock();
        quiet(lock, args.size);
        reported(lock);
    }
}
