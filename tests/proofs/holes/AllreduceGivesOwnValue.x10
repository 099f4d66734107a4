// expect: data-race
// gives: no-proof
// why: allreduce gives all places the same index.
import x10.util.Team;
public class AllreduceGivesOwnValue {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val g = GlobalRef(new Rail[Long](100));
        finish for (p in Place.places()) at (p) async { val most = Team.WORLD.allreduce(p.id, Team.MAX); at (g) g()(most) = 1; }
    }
}
