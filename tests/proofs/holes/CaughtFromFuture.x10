// expect: clean
// gives: no-error
import x10.util.concurrent.*;
public class CaughtFromFuture {
    static class Box { var v:Long; }
    static class X extends Exception { } static def f():Long { throw new X(); }
    public static def main(args:Rail[String]) {
        val b = new Box(); var caught:Boolean = false;
        try { Future.make[Long](() => f()).force(); } catch (e:X) { caught = true; }
        val z = caught;
        finish { async b.v = 1; if (!z) b.v = 2; }
    }
}
