// expect: deadlock
// gives: finding
// why: The latch is released only if the error is small, and it is not.
import x10.util.concurrent.Latch;

public class ReleaseAfterFloatTest {
    public static def main(args:Rail[String]) {
        val converged = new Latch();
        val error = 0.5;
        finish {
            async if (error < 0.1) converged.release();
            converged.await(); //~
        }
    }
}
