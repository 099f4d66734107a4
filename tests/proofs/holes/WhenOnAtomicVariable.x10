// expect: deadlock
// gives: finding
// why: Setting an atomic variable is no atomic block, so the when is never tested again.
import x10.util.concurrent.AtomicBoolean;

public class WhenOnAtomicVariable {
    public static def main(args:Rail[String]) {
        val ready = new AtomicBoolean(false);
        finish {
            async when (ready.get()) Console.OUT.println("go"); //~
            async ready.set(true);
        }
    }
}
