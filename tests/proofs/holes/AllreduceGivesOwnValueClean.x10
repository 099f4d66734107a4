// expect: clean
// gives: no-error
// why: every place pads its barriers up to the greatest count.
import x10.util.Team;
public class AllreduceGivesOwnValueClean {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        finish for (p in Place.places()) at (p) async { val mine = p.id + 1; val most = Team.WORLD.allreduce(mine, Team.MAX); for (i in 1..mine) Team.WORLD.barrier(); for (i in (mine+1)..most) Team.WORLD.barrier(); }
    }
}
