// expect: data-race
// gives: no-proof
// why: place 2 is no member and leaves by a throw, so nothing orders its write.
import x10.util.Team;
public class NonMemberThrows {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val team = Team(new SparsePlaceGroup([Place(0), Place(1)]));
        val g = GlobalRef(new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
            if (p.id == 2) { at (g) g()() = 1; throw new Exception("not a member"); }
            team.barrier(); if (p.id == 0) at (g) g()() = 2;
        }
    }
}
