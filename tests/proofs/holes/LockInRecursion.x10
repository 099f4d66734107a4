// expect: clean
// gives: no-error
import x10.util.concurrent.*;

public class LockInRecursion {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static def take(l:Lock, n:Long):void { if (n == 0) l.lock(); else take(l, n - 1); }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock(); val q:S = s;
        finish for (1..2) async { take(l, 2); s.x++; l.unlock(); }
    }
}
