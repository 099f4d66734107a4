// A lock that each activity makes for itself guards nothing.
import x10.util.concurrent.Lock;

public class LockInsideActivity {
    public static def main(args:Rail[String]) {
        var count:Long = 0;
        val shared = new Lock();
        finish for (1..4) async {
            val lock = shared; //~ racy: val lock = new Lock();
            lock.lock();
            count++; //~ race
            lock.unlock();
        }
    }
}
