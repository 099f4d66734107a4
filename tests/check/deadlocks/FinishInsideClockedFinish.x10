// flags: --allow race
// Faulty: the inner finish waits for a child that advances the implicit clock.
public class FinishInsideClockedFinish {
    public static def main(args:Rail[String]) {
        clocked finish {
            clocked async Clock.advanceAll();
            finish clocked async Clock.advanceAll();
            Clock.advanceAll();
        }
    }
}
