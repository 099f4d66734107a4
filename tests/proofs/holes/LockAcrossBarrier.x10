// expect: deadlock
// gives: finding
// why: Place 0 holds its lock across a barrier, and place 1 needs that lock before the barrier.
// places: 2
import x10.util.Team;
import x10.util.concurrent.Lock;

public class LockAcrossBarrier {
    public static def main(args:Rail[String]) {
        val locks = PlaceLocalHandle.make[Lock](Place.places(), () => new Lock());
        finish for (p in Place.places()) at (p) async {
            if (here.id == 0) {
                locks().lock();
                Team.WORLD.barrier(); //~
                locks().unlock();
            } else {
                at (Place(0)) { locks().lock(); locks().unlock(); } //~
                Team.WORLD.barrier();
            }
        }
    }
}
