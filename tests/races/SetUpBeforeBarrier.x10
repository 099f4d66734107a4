import x10.util.Team;
public class SetUpBeforeBarrier {
    public static def main(args:Rail[String]) {
        val sizes = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
            sizes()() = here.id; //~ race
            Team.WORLD.barrier(); //~ racy:
            var error:Double = 1.0;
            while (error > 0.001) {
                if (args.size > 0) Team.WORLD.barrier();
                val theirs = at (Place.places().next(here)) sizes()();
                error = Team.WORLD.allreduce(error / (2 + theirs), Team.MAX);
            }
        }
    }
}
