// flags: --allow race
// Faulty: each takes the left fork first.
import x10.util.concurrent.Lock;

public class FivePhilosophers {
    public static def main(args:Rail[String]) {
        val forks = new Rail[Lock](5, (i:Long) => new Lock());
        finish for (i in 0..4) async {
            val first = i, second = (i + 1) % 5;
            forks(first).lock();
            forks(second).lock();
            forks(second).unlock();
            forks(first).unlock();
        }
    }
}
