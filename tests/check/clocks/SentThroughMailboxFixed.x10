// flags: --allow race
// Clean: the receiver was spawned on the clock that it is sent.
public class SentThroughMailboxFixed {
    static class Mailbox {
        var clock:Clock = null;
    }

    public static def main(args:Rail[String]) {
        val box = new Mailbox();
        val c = Clock.make();
        async clocked(c) {
            when (box.clock != null) {}
            box.clock.advance();
        }
        atomic box.clock = c;
    }
}
