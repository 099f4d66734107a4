// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;

public class UnlockDropsConditionalHold {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock(); val q:S = s;
        finish for (1..2) async { l.lock(); if (args.size > 0) l.lock(); l.unlock(); s.x++; if (args.size > 0) l.unlock(); }
    }
}
