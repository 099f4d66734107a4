// flags: --allow race
// Clean: odd and even philosophers start on different sides.
import x10.util.concurrent.Lock;

public class AnyNumberOfPhilosophersFixed {
    public static def main(args:Rail[String]) {
        val n = args.size + 2;
        val forks = new Rail[Lock](n, (i:Long) => new Lock());
        finish for (i in 0..(n - 1)) async {
            val left = forks(i), right = forks((i + 1) % n);
            val first = i % 2 == 0 ? left : right, second = i % 2 == 0 ? right : left;
            first.lock();
            second.lock();
            second.unlock();
            first.unlock();
        }
    }
}
