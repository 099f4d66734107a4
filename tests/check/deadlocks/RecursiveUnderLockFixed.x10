// flags: --allow race
// Clean: each level unlocks before it spawns.
import x10.util.concurrent.Lock;

public class RecursiveUnderLockFixed {
    static def count(guard:Lock, total:Cell[Long], depth:Long):void {
        guard.lock();
        total() = total() + 1;
        guard.unlock();
        if (depth > 0) finish {
            async count(guard, total, depth - 1);
            count(guard, total, depth - 1);
        }
    }

    public static def main(args:Rail[String]) {
        count(new Lock(), new Cell[Long](0), args.size + 12);
    }
}
