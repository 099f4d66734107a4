// flags: --allow race
// Faulty: the parent waits for a write that comes after a phase which it has not resumed.
public class WhenHoldsClock {
    public static def main(args:Rail[String]) {
        val ready = new Cell[Boolean](false);
        val c = Clock.make();
        async clocked(c) {
            c.advance();
            atomic ready() = true;
        }
        when (ready()) {}
    }
}
