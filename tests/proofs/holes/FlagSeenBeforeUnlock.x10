// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class FlagSeenBeforeUnlock {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock(); val g = new Latch();
        finish {
            async { l.lock(); s.a = true; g.release(); s.x = 1; l.unlock(); }
            async { g.await(); var f:Boolean; atomic f = s.a; if (f) s.x = 2; }
        }
    }
}
