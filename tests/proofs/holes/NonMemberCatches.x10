// expect: data-race
// gives: no-proof
// why: at place 1 the barrier throws (no member) and the program catches it; its write is unordered.
import x10.util.Team;
public class NonMemberCatches {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val team = Team(new SparsePlaceGroup(here));
        val g = GlobalRef(new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
            if (p.id == 1) at (g) g()() = 1;
            try { team.barrier(); if (p.id == 0) at (g) g()() = 2; } catch (e:IllegalArgumentException) {}
        }
    }
}
