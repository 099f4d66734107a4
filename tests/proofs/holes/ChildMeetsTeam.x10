// expect: clean
// gives: no-error
// A child meets the team, and its parent waits for the child.
import x10.util.Team;

public class ChildMeetsTeam {
    public static def main(Rail[String]) {
        val counts = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
            at (Place.places().next(here)) counts()() += 1;
            finish async Team.WORLD.barrier();
            counts()() += 1;
        }
    }
}
