// flags: --allow race
// Faulty: the inner lock is taken outright.
import x10.util.concurrent.Lock;

public class SpinLockedOrder {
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
            a.lock();
            break;
        }
        a.unlock();
        b.unlock();
    }
}
