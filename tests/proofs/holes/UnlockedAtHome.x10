// expect: data-race
// gives: finding
// places: 2
// why: the lock that is still held is the other place's.
import x10.util.concurrent.*;

public class UnlockedAtHome {
    static class S { var x:Long; var busy:Boolean; var next:S; }
    static val lock = new Lock();

    public static def main(args:Rail[String]) {
        val s = new S(), p = Place.places().next(here);
        finish {
            async { lock.lock(); s.x++; lock.unlock(); } //~
            lock.lock();
            if (p != here) {
                at (p) lock.lock();
                lock.unlock();
                s.x++; //~
                at (p) lock.unlock();
            } else lock.unlock();
        }
    }
}
