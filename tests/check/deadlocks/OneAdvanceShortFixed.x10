// flags: --allow race
// Clean: both advance equally often, however often that is.
public class OneAdvanceShortFixed {
    public static def main(args:Rail[String]) {
        val n = args.size + 1000000000000;
        val c = Clock.make();
        finish {
            async clocked(c) for (i in 1..n) c.advance();
            for (i in 1..n) c.advance();
        }
    }
}
