// expect: data-race
// gives: no-proof
// why: bcast copies the Box while a child writes it.
import x10.util.Team;
public class BcastReadsObjects {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        finish for (p in Place.places()) at (p) async {
            val b = new Box(); val src = new Rail[Box](1, b); val dst = new Rail[Box](1);
            finish { async b.v = 1; Team.WORLD.bcast(Place(0), src, 0, dst, 0, 1); }
        }
    }
}
