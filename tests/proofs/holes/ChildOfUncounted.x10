// expect: data-race
// gives: no-proof
// with: model-checking
import x10.util.concurrent.*;
import x10.compiler.*;
public class ChildOfUncounted {
    public static def main(args:Rail[String]) {
        val r = new Rail[Long](4); val done = new Latch();
        var k:Long = 27; while (k > 1) k = k % 2 == 0 ? k / 2 : 3 * k + 1;
        val one = k;
        finish { @Uncounted async { async { r(one) = 1; done.release(); } } } //~
        r(1) = 2; //~
        done.await();
    }
}
