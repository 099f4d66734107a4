// flags: --allow race
// Faulty: the child recurses one phase deeper than the parent.
public class RecursivePhases {
    static def phases(c:Clock, n:Long):void {
        if (n > 0) {
            c.advance();
            phases(c, n - 1);
        }
    }

    public static def main(args:Rail[String]) {
        val c = Clock.make();
        finish {
            async clocked(c) phases(c, 4);
            phases(c, 3);
        }
    }
}
