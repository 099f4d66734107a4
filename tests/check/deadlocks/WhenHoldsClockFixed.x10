// flags: --allow race
// Clean: the parent resumes first.
public class WhenHoldsClockFixed {
    public static def main(args:Rail[String]) {
        val ready = new Cell[Boolean](false);
        val c = Clock.make();
        async clocked(c) {
            c.advance();
            atomic ready() = true;
        }
        c.resume();
        when (ready()) {}
    }
}
