// flags: --allow race
// Faulty: the receiver gets the clock through a field, but no registration.
public class SentThroughMailbox {
    static class Mailbox {
        var clock:Clock = null;
    }

    public static def main(args:Rail[String]) {
        val box = new Mailbox();
        val c = Clock.make();
        async {
            when (box.clock != null) {}
            box.clock.advance();
        }
        atomic box.clock = c;
    }
}
