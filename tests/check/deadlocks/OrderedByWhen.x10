// flags: --allow race
// Faulty: the flag is raised too early to keep the orders apart.
import x10.util.concurrent.Lock;

public class OrderedByWhen {
    public static def main(args:Rail[String]) {
        val a = new Lock(), b = new Lock(), done = new Cell[Boolean](false);
        async {
            atomic done() = true;
            a.lock(); b.lock(); b.unlock(); a.unlock();
        }
        when (done()) {}
        b.lock(); a.lock(); a.unlock(); b.unlock();
    }
}
