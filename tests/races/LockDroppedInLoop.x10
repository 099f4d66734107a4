// The lock is given up after the first turn.
import x10.util.concurrent.Lock;

public class LockDroppedInLoop {
    public static def main(args:Rail[String]) {
        val lock = new Lock();
        var count:Long = 0;
        finish for (1..2) async {
            lock.lock();
            for (i in 1..3) {
                count++; //~ race
                count--; //~ racy: if (i == 1) lock.unlock();
            }
            lock.unlock(); //~ racy:
        }
    }
}
