// expect: data-race
// gives: no-proof
// with: model-checking
import x10.util.concurrent.*;
import x10.compiler.*;
public class UncountedOffer {
    static class Box { var v:Long; }
    static class Sum implements Reducible[Long] { public def zero() = 0; public operator this(a:Long, b:Long) = a + b; }
    public static def main(args:Rail[String]) {
        val b = new Box(); val l = new Latch();
        val s = finish (new Sum()) { @Uncounted async { try { offer 1; } catch (e:Exception) {} l.release(); } l.await(); };
        finish { async b.v = 1; if (s != 1) b.v = 2; } //~
    }
}
