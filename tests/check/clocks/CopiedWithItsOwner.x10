// flags: --allow race
// Faulty: the copy of the object holds the same clock, which is dropped there.
public class CopiedWithItsOwner {
    static class Team {
        val clock = Clock.make();
    }

    public static def main(args:Rail[String]) {
        val team = new Team();
        at (Place.places().next(here)) team.clock.drop();
        team.clock.advance();
    }
}
