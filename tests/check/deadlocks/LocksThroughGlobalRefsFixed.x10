// flags: --allow race
// Clean: they take them in one order.
import x10.util.concurrent.Lock;

public class LocksThroughGlobalRefsFixed {
    static def both(first:GlobalRef[Lock], second:GlobalRef[Lock]) {
        at (first) {
            first().lock();
            at (second) {
                second().lock();
                second().unlock();
            }
            first().unlock();
        }
    }

    public static def main(args:Rail[String]) {
        val a = GlobalRef[Lock](new Lock());
        val b = at (Place.places().next(here)) GlobalRef[Lock](new Lock());
        finish {
            async both(a, b);
            async both(a, b);
        }
    }
}
