// expect: data-race
// gives: finding
// why: Place 0 passes its first barrier in a helper, so its write follows that barrier, like place 1's read.
// places: 2
import x10.util.Team;

public class BarrierInHelperOnOneSide {
    public static def main(args:Rail[String]) {
        val cells = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
            if (here.id == 0) {
                finish async Team.WORLD.barrier();
                cells().value = 1; //~
            } else {
                Team.WORLD.barrier();
                at (Place(0)) Console.OUT.println(cells().value); //~
            }
            Team.WORLD.barrier();
        }
    }
}
