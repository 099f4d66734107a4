// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;

public class ToStringOfUncaughtWaits {
    static class E extends Exception { val d = new Latch(); public def toString():String { d.await(); return "x"; } }
    public static def main(args:Rail[String]) {
        throw new E();
    }
}
