// expect: data-race
// gives: no-proof
// why: a place's write after one leaf's barrier meets its neighbour's write before the next leaf's.
// places: 2
import x10.util.Team;
public class BarrierAfterHalving {
    static def halve(lo:Long, hi:Long, cells:PlaceLocalHandle[Cell[Long]]):void {
        if (hi - lo > 1) {
            halve(lo, (lo + hi) / 2, cells);
            halve((lo + hi) / 2, hi, cells);
            return;
        }
        cells().value += 1;
        Team.WORLD.barrier();
        at (Place.places().next(here)) cells().value += 1;
    }

    public static def main(args:Rail[String]) {
        val cells = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](0));
        finish for (p in Place.places()) at (p) async halve(0, 2, cells);
    }
}
