// expect: clean
// gives: no-error
// why: any other worker releases the latch; the run ends.
import x10.util.concurrent.*;

public class ChildOfFirst {
    public static def main(args:Rail[String]) {
        val g = new Latch();
        for (i in 0..19) async {
            finish if (i == 0) async g.await();
            g.release();
        }
    }
}
