// expect: clean
// gives: no-error
// why: the loop runs once, and so advances the clock.

public class AdvanceInDoublingLoop {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](4);
        clocked finish {
            clocked async { a(2) += args.size; }
            for (var n:Long = 1; n < 2; n *= 2) { if (n >= 0) Clock.advanceAll(); }
            a(2) += 1;
        }
    }
}
