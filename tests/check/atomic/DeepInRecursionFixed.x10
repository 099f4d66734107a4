// flags: --allow race
// Clean: it only takes a lock, which is allowed.
import x10.util.concurrent.Lock;

public class DeepInRecursionFixed {
    static def descend(guard:Lock, n:Long):void {
        if (n > 0) {
            descend(guard, n - 1);
        } else {
            guard.lock();
            guard.unlock();
        }
    }

    public static def main(args:Rail[String]) {
        atomic descend(new Lock(), 1000);
    }
}
