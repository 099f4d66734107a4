// expect: clean
// gives: no-error
import x10.util.concurrent.*;

public class WaitInEarlierIteration {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s; val d = new Latch();
        finish { async { s.x++; d.release(); } for (i in 0..2) { if (i > 0) s.x++; d.await(); } }
    }
}
