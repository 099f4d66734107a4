// expect: deadlock
// gives: no-proof
// why: printf throws, the program catches it, and the latch stays shut.
import x10.util.concurrent.*;

public class PrintThrows {
    public static def main(args:Rail[String]) {
        val g = new Latch();
        async g.await();
        try { Console.OUT.printf("%d %d\n", "x"); g.release(); } catch (e:Exception) { }
    }
}
