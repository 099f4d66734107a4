// flags: --allow race
// Clean: the lock is given up before the force.
import x10.util.concurrent.Future;
import x10.util.concurrent.Lock;

public class ForceUnderLockFixed {
    public static def main(args:Rail[String]) {
        val guard = new Lock();
        guard.lock();
        val answer = Future.make[Long](() => {
            guard.lock();
            guard.unlock();
            return 42;
        });
        guard.unlock();
        Console.OUT.println(answer.force());
    }
}
