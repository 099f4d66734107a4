// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;

public class UnlockInStatic {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static val l = new Lock();
    static val v = mk();
    static def mk():Long { l.unlock(); return 1; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s;
        finish { async { l.lock(); s.y = v; s.x++; } async { l.lock(); s.x++; l.unlock(); } }
    }
}
