// flags: --allow race
// Faulty: the code after the loop drops the clock that the early exit dropped.
public class BreakAfterDrop {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        var i:Long = 0;
        while (i < 100) {
            if (i == args.size) {
                c.drop();
                break;
            }
            c.advance();
            i++;
        }
        c.drop();
    }
}
