// expect: clean
// gives: no-error
import x10.util.concurrent.*;

public class WaitInStatic {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static val d = new Latch();
    static val v = mk();
    static def mk():Long { d.await(); return 1; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s;
        finish { async { s.x++; d.release(); } s.y = v; s.x++; }
    }
}
