// flags: --allow race
// Faulty: with exactly two arguments both branches are taken.
public class CorrelatedBranches {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        if (args.size >= 2) c.drop();
        if (args.size <= 2) c.advance();
    }
}
