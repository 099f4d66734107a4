// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class CountOfOtherObject {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val a = new AtomicLong(1); val b = new AtomicLong(0); val h = new Cell[AtomicLong](b); h() = a; val r = new Rail[Long](2);
        finish { for (i in 0..1) async { r(i) = 1; h().incrementAndGet(); } if (h().get() == 2) s.x = r(0) + r(1); }
    }
}
