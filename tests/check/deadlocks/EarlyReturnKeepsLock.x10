// flags: --allow race
// Faulty: a return skips the unlock.
import x10.util.concurrent.Lock;

public class EarlyReturnKeepsLock {
    static def visit(guard:Lock, i:Long) {
        guard.lock();
        if (i == 70) return;
        guard.unlock();
    }

    public static def main(args:Rail[String]) {
        val guard = new Lock();
        finish for (i in 1..100) async visit(guard, i);
    }
}
