// flags: --allow race
// Clean: the two conditions exclude each other.
public class CorrelatedBranchesFixed {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        if (args.size >= 2) c.drop();
        if (args.size < 2) c.advance();
    }
}
