// flags: --allow race
// Clean: the remote code only resumes.
public class CopiedWithItsOwnerFixed {
    static class Team {
        val clock = Clock.make();
    }

    public static def main(args:Rail[String]) {
        val team = new Team();
        at (Place.places().next(here)) team.clock.resume();
        team.clock.advance();
    }
}
