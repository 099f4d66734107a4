// flags: --allow race
// Clean: each place lets go of its own lock first.
import x10.util.concurrent.Lock;

public class PlaceLocalLocksFixed {
    public static def main(args:Rail[String]) {
        val locks = PlaceLocalHandle.make[Lock](Place.places(), () => new Lock());
        finish for (p in Place.places()) at (p) async {
            locks().lock();
            locks().unlock();
            at (Place.places().next(here)) {
                locks().lock();
                locks().unlock();
            }
        }
    }
}
