// flags: --allow race
// Clean: both run to the same phase.
public class UntilPhaseFixed {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        finish {
            async clocked(c) while (c.phase() < 50n) c.advance();
            while (c.phase() < 50n) c.advance();
        }
    }
}
