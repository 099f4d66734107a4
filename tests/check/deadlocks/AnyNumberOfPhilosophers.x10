// flags: --allow race
// Faulty: a ring whose size is an input.
import x10.util.concurrent.Lock;

public class AnyNumberOfPhilosophers {
    public static def main(args:Rail[String]) {
        val n = args.size + 2;
        val forks = new Rail[Lock](n, (i:Long) => new Lock());
        finish for (i in 0..(n - 1)) async {
            val left = forks(i), right = forks((i + 1) % n);
            val first = left, second = right;
            first.lock();
            second.lock();
            second.unlock();
            first.unlock();
        }
    }
}
