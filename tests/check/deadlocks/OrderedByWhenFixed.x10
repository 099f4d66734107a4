// flags: --allow race
// Clean: the flag keeps the orders apart.
import x10.util.concurrent.Lock;

public class OrderedByWhenFixed {
    public static def main(args:Rail[String]) {
        val a = new Lock(), b = new Lock(), done = new Cell[Boolean](false);
        async {
            a.lock(); b.lock(); b.unlock(); a.unlock();
            atomic done() = true;
        }
        when (done()) {}
        b.lock(); a.lock(); a.unlock(); b.unlock();
    }
}
