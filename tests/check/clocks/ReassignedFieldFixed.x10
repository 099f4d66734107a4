// flags: --allow race
// Clean: the field gets a new clock after the drop.
public class ReassignedFieldFixed {
    var clock:Clock = Clock.make();

    def restart() {
        clock.drop();
        clock = Clock.make();
    }

    public static def main(args:Rail[String]) {
        val session = new ReassignedFieldFixed();
        session.restart();
        session.clock.advance();
    }
}
