// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;

public class DeepLockLeftNoFinish {
    static def g(n:Long):void { if (n == 0) { val l = new Lock(); l.lock(); async { l.lock(); l.unlock(); } } else g(n - 1); }
    public static def main(args:Rail[String]) {
        g(20);
    }
}
