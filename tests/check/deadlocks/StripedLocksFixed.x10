// flags: --allow race
// Clean: each worker has its own stripe.
import x10.util.concurrent.Lock;

public class StripedLocksFixed {
    public static def main(args:Rail[String]) {
        val n = 64;
        val stripes = new Rail[Lock](n, (i:Long) => new Lock());
        clocked finish for (i in 0..(n - 1)) clocked async {
            val mine = stripes(i);
            mine.lock();
            Clock.advanceAll();
            mine.unlock();
        }
    }
}
