// expect: clock-misuse
// gives: no-proof
// why: the child fails, the body goes on to drop, the finish throws, and the handler drops again.
import x10.util.*;

public class SkippedChildFails {
    static def start(m:HashMap[Long,Long]) { async Console.OUT.println(m.getOrThrow(1)); }
    public static def main(args:Rail[String]) {
        val m = new HashMap[Long,Long](); val c = Clock.make();
        try { finish { start(m); c.drop(); } } catch (e:Exception) { c.drop(); }
    }
}
