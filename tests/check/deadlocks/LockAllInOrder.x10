// flags: --allow race
// Faulty: one sweep goes down the rail while the other goes up.
import x10.util.concurrent.Lock;

public class LockAllInOrder {
    public static def main(args:Rail[String]) {
        val n = args.size + 20;
        val locks = new Rail[Lock](n, (i:Long) => new Lock());
        finish for (w in 0..1) async {
            for (i in 0..(n - 1)) locks(w == 0 ? i : n - 1 - i).lock();
            for (i in 0..(n - 1)) locks(i).unlock();
        }
    }
}
