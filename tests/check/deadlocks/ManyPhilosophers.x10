// flags: --allow race
// Faulty: a ring of a thousand.
import x10.util.concurrent.Lock;

public class ManyPhilosophers {
    public static def main(args:Rail[String]) {
        val n = 1000;
        val forks = new Rail[Lock](n, (i:Long) => new Lock());
        finish for (i in 0..(n - 1)) async {
            val first = forks(i), second = forks((i + 1) % n);
            for (meal in 1..100) {
                first.lock();
                second.lock();
                second.unlock();
                first.unlock();
            }
        }
    }
}
