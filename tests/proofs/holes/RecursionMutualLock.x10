// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;

public class RecursionMutualLock {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static def f(l:Lock, s:S, n:Long):void { if (n > 0) { f(l, s, n - 1); s.x++; l.lock(); } else { } if (n < 2) l.unlock(); }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock();
        finish for (1..2) async { l.lock(); f(l, s, 1); }
    }
}
