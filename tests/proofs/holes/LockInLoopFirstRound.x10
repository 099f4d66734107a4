// expect: clean
// gives: no-error
import x10.util.concurrent.*;

public class LockInLoopFirstRound {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock(); val q:S = s;
        finish for (1..2) async { for (j in 0..2) { if (j == 0) l.lock(); s.x++; } l.unlock(); }
    }
}
