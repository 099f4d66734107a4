// flags: --allow race
// Clean: the last philosopher is left-handed.
import x10.util.concurrent.Lock;

public class ManyPhilosophersFixed {
    public static def main(args:Rail[String]) {
        val n = 1000;
        val forks = new Rail[Lock](n, (i:Long) => new Lock());
        finish for (i in 0..(n - 1)) async {
            val first = forks(i == n - 1 ? 0 : i), second = forks(i == n - 1 ? i : i + 1);
            for (meal in 1..100) {
                first.lock();
                second.lock();
                second.unlock();
                first.unlock();
            }
        }
    }
}
