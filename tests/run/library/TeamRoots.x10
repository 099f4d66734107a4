// In a team from `split`, a root is a place; or a role, once one has been named that is no member.
// places: 4
// output: 0: 0 2 2
// output: 1: 1 3 1
// output: 2: 0 2 2
// output: 3: 1 3 1
import x10.util.Team;

public class TeamRoots {
    static def idOf(root:Place, team:Team):Long {
        val id = new Rail[Long](1, here.id);
        team.bcast(root, id, 0, id, 0, 1);
        return id(0);
    }

    public static def main(args:Rail[String]) {
        finish for (p in Place.places()) at (p) async {
            val byRole = Team.WORLD.split((here.id % 2) as Int, here.id / 2);
            val byPlace = Team.WORLD.split((here.id % 2) as Int, here.id / 2);
            val line = idOf(Place(0), byRole) + " " + idOf(Place(1), byRole) + " " + idOf(Place(2 - here.id % 2), byPlace);
            for (turn in Place.places()) {
                if (turn == here) Console.OUT.println(here.id + ": " + line);
                Team.WORLD.barrier();
            }
        }
    }
}
