// expect: clean
// gives: no-error
// why: the throw lets through only n >= numPlaces, so every place calls the barrier once.
import x10.util.Team;
public class MismatchAfterGuard {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        if (n < Place.numPlaces()) throw new IllegalArgumentException("too few rows");
        finish for (p in Place.places()) at (p) async {
          if (p.id < n) Team.WORLD.barrier();
        }
    }
}
