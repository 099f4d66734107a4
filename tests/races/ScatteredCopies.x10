// Each place copies its part to its own stretch at home.

public class ScatteredCopies {
    public static def main(args:Rail[String]) {
        val all = new Rail[Long](4 * Place.numPlaces());
        val remote = GlobalRail(all);
        finish for (p in Place.places()) at (p) async {
            val part = new Rail[Long](4, here.id);
            finish Rail.asyncCopy(part, 0, remote, 4 * here.id, 4); //~ racy: finish Rail.asyncCopy(part, 0, remote, here.id, 4);
        }
    }
}
