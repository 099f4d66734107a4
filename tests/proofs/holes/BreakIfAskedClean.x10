// expect: clean
// gives: no-error
// why: if quick, the loop has ended at 5.

public class BreakIfAskedClean {
    public static def main(args:Rail[String]) {
        val c = Clock.make(); val quick = args.size > 0;
        for (i in 0..19) {
            if (quick && i == 5) break;
            if (quick && i == 10) async c.advance();
        }
    }
}
