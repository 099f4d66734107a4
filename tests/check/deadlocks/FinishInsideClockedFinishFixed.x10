// flags: --allow race
// Clean: the inner finish waits for an unclocked child.
public class FinishInsideClockedFinishFixed {
    public static def main(args:Rail[String]) {
        clocked finish {
            clocked async Clock.advanceAll();
            finish async Console.OUT.println("aside");
            Clock.advanceAll();
        }
    }
}
