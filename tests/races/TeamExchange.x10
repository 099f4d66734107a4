// A barrier separates writing a place's value from reading a neighbour's.
import x10.util.Team;

public class TeamExchange {
    public static def main(args:Rail[String]) {
        val values = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
            values()() = here.id; //~ race
            Team.WORLD.barrier(); //~ racy:
            Console.OUT.println(at (Place.places().next(here)) values()());
        }
    }
}
