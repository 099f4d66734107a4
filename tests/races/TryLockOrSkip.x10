// The update happens only if the lock was taken.
import x10.util.concurrent.Lock;

public class TryLockOrSkip {
    public static def main(args:Rail[String]) {
        var count:Long = 0;
        val lock = new Lock();
        finish for (1..4) async {
            val got = lock.tryLock();
            if (got) count++; //~ racy: count++;
            if (got) lock.unlock();
        }
    }
}
