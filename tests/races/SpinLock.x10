// A lock built from compare-and-set.
import x10.util.concurrent.AtomicBoolean;

public class SpinLock {
    public static def main(args:Rail[String]) {
        var count:Long = 0;
        val busy = new AtomicBoolean(false);
        finish for (1..4) async {
            while (!busy.compareAndSet(false, true)) {} //~ racy: while (busy.get()) {} busy.set(true);
            count++; //~ race
            busy.set(false);
        }
    }
}
