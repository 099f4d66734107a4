// flags: --allow race
// Faulty: two activities come home and take the locks in opposite orders.
import x10.util.concurrent.Lock;

public class LocksThroughGlobalRefs {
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
            async both(b, a);
        }
    }
}
