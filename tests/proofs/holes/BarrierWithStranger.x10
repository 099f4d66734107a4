// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;

public class BarrierWithStranger {
    public static def main(args:Rail[String]) {
        val b = new SPMDBarrier(2n); val a = new Rail[Long](2);
        finish {
            for (i in 0..1) async { a(i) = 1; b.advance(); Console.OUT.println(a(1 - i)); }
            for (i in 0..1) async { b.advance(); }
        }
    }
}
