// flags: --allow race
// Faulty: the field still holds the clock that was dropped.
public class ReassignedField {
    var clock:Clock = Clock.make();

    def restart() {
        clock.drop();
    }

    public static def main(args:Rail[String]) {
        val session = new ReassignedField();
        session.restart();
        session.clock.advance();
    }
}
