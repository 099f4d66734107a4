// expect: data-race
// gives: no-proof
// places: 2
// why: the additions before the wait went to another place's counter.
import x10.util.concurrent.*;

public class AwaitedAtOtherPlace {
    static class S { var x:Long; var busy:Boolean; var next:S; }
    static val pending = new AtomicLong(0);

    public static def main(args:Rail[String]) {
        val p = Place.places().next(here), s = new S();
        at (p) pending.addAndGet(1);
        finish {
            async { s.x = 1; pending.addAndGet(-1); } //~
            while (pending.get() > 0) {}
            s.x = 2; //~
        }
    }
}
