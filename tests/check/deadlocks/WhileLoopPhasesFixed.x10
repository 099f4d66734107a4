// flags: --allow race
// Clean: the parent's loop counts twice as far.
public class WhileLoopPhasesFixed {
    public static def main(args:Rail[String]) {
        val n = args.size + 1;
        val c = Clock.make();
        finish {
            async clocked(c) {
                var left:Long = n;
                while (left > 0) {
                    c.advance();
                    c.advance();
                    left--;
                }
            }
            for (var i:Long = 0; i < 2 * n; i++) c.advance();
        }
    }
}
