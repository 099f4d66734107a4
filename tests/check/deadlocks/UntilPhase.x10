// flags: --allow race
// Faulty: the child runs one phase further than the parent.
public class UntilPhase {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        finish {
            async clocked(c) while (c.phase() < 51n) c.advance();
            while (c.phase() < 50n) c.advance();
        }
    }
}
