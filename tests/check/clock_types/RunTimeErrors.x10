// flags: --clocks strict
// Each error of Fig. 5, in the order of the figure.
public class RunTimeErrors {
    public static def main(args:Rail[String]) {
        val gone = Clock.make();
        gone.drop();
        async clocked(gone) gone.drop(); // E-ASYNC
        gone.resume(); // E-RESUME
        gone.drop(); // E-DROP
        val a = Clock.make();
        val b = Clock.make();
        a.advance(); // E-NEXT
        a.drop();
        async async { // E-ACT-SET
            val kept = Clock.make(); // E-ACT
        }
        if (args.size > 0) b.drop(); // E-ACT, on one path
    }
}
