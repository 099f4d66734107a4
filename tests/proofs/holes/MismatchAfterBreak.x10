// expect: clean
// gives: no-error
// why: the loop has ended before k reaches numPlaces, so every place calls the barrier once.
import x10.util.Team;
public class MismatchAfterBreak {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        finish for (var i:Long = 0; ; i++) { if (i == Place.numPlaces()) break; val k = i; at (Place(k)) async { if (k < Place.numPlaces()) Team.WORLD.barrier(); } }
    }
}
