// expect: deadlock
// gives: no-proof
// With no arguments the cast of a string fails, and the latch is never released.
import x10.util.concurrent.*;

public class CastSkipsRelease {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val g = new Latch(); async g.await(); val o:Any = args.size > 0 ? s as Any : "x" as Any; (o as S).x = 1; g.release(); //~
    }
}
