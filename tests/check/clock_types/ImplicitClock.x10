// flags: --clocks strict
// The clock of a clocked finish needs no drop, but stays out of an inner finish like any other.
public class ImplicitClock {
    public static def main(args:Rail[String]) {
        clocked finish {
            for (i in 1..args.size) clocked async Clock.advanceAll();
            finish Clock.resumeAll();
        }
    }
}
