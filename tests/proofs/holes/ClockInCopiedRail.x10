// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class ClockInCopiedRail {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val c = Clock.make(); val r = [c as Clock];
        async clocked(c) { at (here) r(0).resume(); s.x = 1; }
        c.advance(); s.x = 2;
    }
}
