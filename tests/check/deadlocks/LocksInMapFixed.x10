// flags: --allow race
// Clean: one lock at a time is taken.
import x10.util.HashMap;
import x10.util.concurrent.Lock;

public class LocksInMapFixed {
    public static def main(args:Rail[String]) {
        val locks = new HashMap[String, Lock]();
        locks.put("a", new Lock());
        locks.put("b", new Lock());
        finish for (i in 0..1) async {
            val first = locks(i == 0 ? "a" : "b"), second = locks(i == 0 ? "b" : "a");
            first.lock();
            first.unlock();
            second.lock();
            second.unlock();
        }
    }
}
