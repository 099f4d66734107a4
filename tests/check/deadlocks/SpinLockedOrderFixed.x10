// flags: --allow race
// Clean: the second activity backs off when the inner lock is busy.
import x10.util.concurrent.Lock;

public class SpinLockedOrderFixed {
    public static def main(args:Rail[String]) {
        val a = new Lock(), b = new Lock();
        async {
            a.lock();
            b.lock();
            b.unlock();
            a.unlock();
        }
        while (true) {
            b.lock();
            if (a.tryLock()) break;
            b.unlock();
        }
        a.unlock();
        b.unlock();
    }
}
