// flags: --allow race
// Faulty: two named locks are taken in both orders.
import x10.util.HashMap;
import x10.util.concurrent.Lock;

public class LocksInMap {
    public static def main(args:Rail[String]) {
        val locks = new HashMap[String, Lock]();
        locks.put("a", new Lock());
        locks.put("b", new Lock());
        finish for (i in 0..1) async {
            val first = locks(i == 0 ? "a" : "b"), second = locks(i == 0 ? "b" : "a");
            first.lock();
            second.lock();
            second.unlock();
            first.unlock();
        }
    }
}
