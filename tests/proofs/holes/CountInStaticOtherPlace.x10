// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;

public class CountInStaticOtherPlace {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static val c = new AtomicLong(0);
    public static def main(args:Rail[String]) {
        val s = new S();
        val g = GlobalRef[S](s);
        finish { async { s.x++; at (Place(1)) c.incrementAndGet(); } async { while (c.get() < 0) {} s.x++; } }
    }
}
