// flags: --clocks strict
// T-FINISH (section 4), and the deadlock that it rules out.
public class FinishDeadlock {
    public static def main(args:Rail[String]) {
        val x = Clock.make();
        finish async clocked(x) {
            x.resume();
            Clock.advanceAll();
            x.drop();
        }
        x.resume();
        Clock.advanceAll();
        x.drop();
    }
}
