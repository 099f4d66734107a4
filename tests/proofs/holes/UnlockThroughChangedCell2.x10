// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;

public class UnlockThroughChangedCell2 {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static def put(h:Rail[Lock], b:Lock) { for (i in 0..(h.size - 1)) h(i) = b; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val a = new Lock(); val b = new Lock(); val q:S = s; val h = new Rail[Lock](1, a);
        finish {
            async { b.lock(); h(0).lock(); put(h, b); h(0).unlock(); s.x++; a.unlock(); }
            async { b.lock(); s.x++; b.unlock(); }
        }
    }
}
