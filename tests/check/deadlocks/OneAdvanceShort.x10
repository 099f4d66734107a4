// flags: --allow race
// Faulty: the parent advances once less than the child, and then waits for it.
public class OneAdvanceShort {
    public static def main(args:Rail[String]) {
        val n = args.size + 1000000000000;
        val c = Clock.make();
        finish {
            async clocked(c) for (i in 1..n) c.advance();
            for (i in 2..n) c.advance();
        }
    }
}
