// expect: data-race
// gives: no-proof
// places: 2
// why: the reset is of the first place's flag; the second's is still set.
import x10.util.concurrent.*;

public class ResetAtOtherPlace {
    static class S { var x:Long; var busy:Boolean; var next:S; }
    static val flag = new AtomicBoolean(false);

    public static def main(args:Rail[String]) {
        val p = Place.places().next(here);
        at (p) flag.set(true);
        flag.set(false);
        finish at (p) {
            val s = new S();
            async { s.x = 1; flag.set(true); } //~
            while (!flag.get()) {}
            s.x = 2; //~
        }
    }
}
