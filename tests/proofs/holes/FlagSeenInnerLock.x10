// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class FlagSeenInnerLock {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock(); val g = new AtomicBoolean(false); val m = new Lock();
        finish {
            async { l.lock(); s.a = true; g.set(true); s.x = 1; l.unlock(); }
            async { if (g.get()) { m.lock(); if (s.a) s.x = 2; m.unlock(); } }
        }
    }
}
