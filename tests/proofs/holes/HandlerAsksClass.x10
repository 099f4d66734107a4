// expect: deadlock
// gives: no-proof
// why: getOrThrow throws NoSuchElementException, the handler returns, and the latch stays shut.
import x10.util.*;
import x10.util.concurrent.*;

public class HandlerAsksClass {
    public static def main(args:Rail[String]) {
        val g = new Latch();
        val m = new HashMap[String,Long]();
        async g.await();
        try { m.put("a", 1); Console.OUT.println(m.getOrThrow("b" + args.size)); }
        catch (e:Exception) { if (e instanceof NoSuchElementException) return; }
        g.release();
    }
}
