// flags: --allow race
// Clean: each takes the lower fork first.
import x10.util.concurrent.Lock;

public class FivePhilosophersFixed {
    public static def main(args:Rail[String]) {
        val forks = new Rail[Lock](5, (i:Long) => new Lock());
        finish for (i in 0..4) async {
            val first = Math.min(i, (i + 1) % 5), second = Math.max(i, (i + 1) % 5);
            forks(first).lock();
            forks(second).lock();
            forks(second).unlock();
            forks(first).unlock();
        }
    }
}
