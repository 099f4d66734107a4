// expect: data-race
// gives: no-proof
// why: every place gets place 0's GlobalRef and adds to its cell.
import x10.util.Team;
public class BcastGlobalRef {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        finish for (p in Place.places()) at (p) async {
            val mine = new Rail[GlobalRef[Cell[Long]]](1, GlobalRef(new Cell[Long](0)));
            val got = new Rail[GlobalRef[Cell[Long]]](1, mine(0));
            Team.WORLD.bcast(Place(0), mine, 0, got, 0, 1);
            val g = got(0);
            at (g) g()() += 1;
        }
    }
}
