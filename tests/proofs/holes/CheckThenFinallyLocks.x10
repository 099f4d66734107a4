// expect: deadlock
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class CheckThenFinallyLocks {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock(); var ok:Boolean = false;
        try { s.x = 10 / args.size; ok = true; } finally { if (!ok) { l.lock(); finish async { l.lock(); l.unlock(); } l.unlock(); } }
    }
}
