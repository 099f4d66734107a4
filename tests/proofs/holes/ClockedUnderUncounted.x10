// expect: clock-misuse
// gives: no-proof
// with: model-checking
import x10.compiler.*;
public class ClockedUnderUncounted {
    public static def main(args:Rail[String]) {
        clocked finish { @Uncounted clocked async { clocked async { } } Clock.advanceAll(); } //~
    }
}
