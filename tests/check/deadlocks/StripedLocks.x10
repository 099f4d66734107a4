// flags: --allow race
// Faulty: a worker holds its own stripe across a barrier that its twin needs.
import x10.util.concurrent.Lock;

public class StripedLocks {
    public static def main(args:Rail[String]) {
        val n = 64;
        val stripes = new Rail[Lock](n, (i:Long) => new Lock());
        clocked finish for (i in 0..(n - 1)) clocked async {
            val mine = stripes(i / 2);
            mine.lock();
            Clock.advanceAll();
            mine.unlock();
        }
    }
}
