// flags: --allow race
// Clean: both recurse equally deep.
public class RecursivePhasesFixed {
    static def phases(c:Clock, n:Long):void {
        if (n > 0) {
            c.advance();
            phases(c, n - 1);
        }
    }

    public static def main(args:Rail[String]) {
        val c = Clock.make();
        finish {
            async clocked(c) phases(c, 3);
            phases(c, 3);
        }
    }
}
