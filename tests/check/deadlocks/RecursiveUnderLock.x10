// flags: --allow race
// Faulty: each level waits for its child while it holds the lock.
import x10.util.concurrent.Lock;

public class RecursiveUnderLock {
    static def count(guard:Lock, total:Cell[Long], depth:Long):void {
        guard.lock();
        total() = total() + 1;
        if (depth > 0) finish {
            async count(guard, total, depth - 1);
            count(guard, total, depth - 1);
        }
        guard.unlock();
    }

    public static def main(args:Rail[String]) {
        count(new Lock(), new Cell[Long](0), args.size + 12);
    }
}
