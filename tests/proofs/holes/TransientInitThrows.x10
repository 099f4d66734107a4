// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;
import x10.compiler.*;

public class TransientInitThrows {
    static class O { @TransientInitExpr(mk()) transient val v:Long; def this() { v = 1; } private def mk():Long { throw new Exception(); } }
    public static def main(args:Rail[String]) {
        val d = new Latch(); val o = new O();
        finish { async { at (here) Console.OUT.println(o.v); d.release(); } d.await(); }
    }
}
