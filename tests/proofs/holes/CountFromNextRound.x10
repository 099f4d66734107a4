// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class CountFromNextRound {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        var prev:AtomicLong = new AtomicLong(0);
        finish for (i in 1..2) { val c = new AtomicLong(0); val o = new S(); val p = prev; val use = i == 1 ? c : p; async { o.x = 1; use.incrementAndGet(); } async { if (c.get() == 1) o.x = 2; } prev = c; }
    }
}
