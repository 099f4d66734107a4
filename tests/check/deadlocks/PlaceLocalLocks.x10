// flags: --allow race
// Faulty: each place takes its own lock and then its neighbour's.
import x10.util.concurrent.Lock;

public class PlaceLocalLocks {
    public static def main(args:Rail[String]) {
        val locks = PlaceLocalHandle.make[Lock](Place.places(), () => new Lock());
        finish for (p in Place.places()) at (p) async {
            locks().lock();
            at (Place.places().next(here)) {
                locks().lock();
                locks().unlock();
            }
            locks().unlock();
        }
    }
}
