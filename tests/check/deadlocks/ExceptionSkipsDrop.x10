// flags: --allow race
// Faulty: an exception skips the drop, so the parent waits while it holds the clock.
public class ExceptionSkipsDrop {
    public static def main(args:Rail[String]) {
        finish {
            val c = Clock.make();
            async clocked(c) c.advance();
            if (args.size == 0) throw new IllegalArgumentException("no input");
            c.drop();
        }
    }
}
