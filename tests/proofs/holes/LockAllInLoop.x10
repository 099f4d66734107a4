// expect: clean
// gives: no-error
import x10.util.concurrent.*;

public class LockAllInLoop {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val ls = new Rail[Lock](2, (Long) => new Lock()); val q:S = s;
        finish for (1..2) async { for (j in 0..1) ls(j).lock(); s.x++; for (j in 0..1) ls(j).unlock(); }
    }
}
