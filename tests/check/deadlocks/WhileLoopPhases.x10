// flags: --allow race
// Faulty: the child takes two phases a round, the parent one.
public class WhileLoopPhases {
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
            for (var i:Long = 0; i < n; i++) c.advance();
        }
    }
}
