// expect: clean
// gives: no-error
import x10.util.concurrent.*;

public class HandOffThenOtherLock {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock(); val m = new Lock(); val q:S = s;
        finish { l.lock(); async { l.lock(); l.unlock(); m.lock(); s.x++; m.unlock(); } s.x++; l.unlock(); }
    }
}
