// flags: --allow race
// Clean: the early exit returns.
public class BreakAfterDropFixed {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        var i:Long = 0;
        while (i < 100) {
            if (i == args.size) {
                c.drop();
                return;
            }
            c.advance();
            i++;
        }
        c.drop();
    }
}
