// expect: clean
// gives: no-error
import x10.util.concurrent.*;

public class InnerLockByAlias {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val outer = new Lock(); val q:S = s; val inner = new Lock(); val h = new Rail[Lock](2, inner);
        finish for (i in 0..1) async { outer.lock(); inner.lock(); h(i).unlock(); s.x++; outer.unlock(); }
    }
}
