// Removing from the empty list throws past the unlock, and the exception is caught outside the finish.
import x10.util.ArrayList;
import x10.util.concurrent.Lock;

public class EmptyPopLeaksLock {
    public static def main(args:Rail[String]) {
        val lock = new Lock();
        val jobs = new ArrayList[Long]();
        jobs.add(1);
        try {
            finish for (1..3) async {
                lock.lock();
                jobs.removeLast();
                lock.unlock();
            }
        } catch (e:MultipleExceptions) { Console.OUT.println("ran dry"); }
    }
}
