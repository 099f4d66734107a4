// expect: deadlock
// gives: no-proof
// why: the initialiser fails, the program catches that, and the latch stays shut.
import x10.util.concurrent.*;

public class StaticFailsCaught {
    static val N = Long.parse("x");
    public static def main(args:Rail[String]) {
        val g = new Latch(); async g.await();
        try { val n = N; g.release(); } catch (e:Exception) { }
    }
}
