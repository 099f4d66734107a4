// expect: deadlock
// gives: no-proof
// why: getOrThrow throws, the second handler takes it, and the latch stays shut.
import x10.util.*;
import x10.util.concurrent.*;

public class CatchAllSecond2 {
    public static def main(args:Rail[String]) {
        val g = new Latch(); val m = new HashMap[Long,Long]();
        async g.await();
        try { Console.OUT.println(m.getOrThrow(1)); g.release(); }
        catch (e:x10.io.IOException) { g.release(); }
        catch (e:CheckedThrowable) { Console.OUT.println("failed"); }
    }
}
