// flags: --allow race
// Faulty: the future needs the lock that its forcer holds.
import x10.util.concurrent.Future;
import x10.util.concurrent.Lock;

public class ForceUnderLock {
    public static def main(args:Rail[String]) {
        val guard = new Lock();
        guard.lock();
        val answer = Future.make[Long](() => {
            guard.lock();
            guard.unlock();
            return 42;
        });
        Console.OUT.println(answer.force());
        guard.unlock();
    }
}
