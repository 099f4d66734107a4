// expect: deadlock
// gives: no-proof
// why: nothing tests the condition again after a write under a lock.
import x10.util.concurrent.*;

public class WhenUnderLockOnly {
    static class S { var x:Long; var busy:Boolean; var next:S; }
    static def isSet(s:S, lock:Lock) { lock.lock(); val set = s.busy; lock.unlock(); return set; }

    public static def main(args:Rail[String]) {
        val s = new S(), lock = new Lock();
        finish {
            async when (isSet(s, lock)) {}
            lock.lock(); s.busy = true; lock.unlock();
        }
        Console.OUT.println(args.size > 0 ? "a" : "b");
    }
}
