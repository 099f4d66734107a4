// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;

public class UnlockInLoopTwice {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val a = new Lock(); val q:S = s;
        finish for (1..2) async { a.lock(); a.lock(); for (j in 0..1) a.unlock(); s.x++; }
    }
}
