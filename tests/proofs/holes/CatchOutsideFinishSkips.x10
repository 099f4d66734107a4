// expect: deadlock
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class CatchOutsideFinishSkips {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val c = Clock.make(); val n = args.size;
        async clocked(c) { c.advance(); }
        finish { async clocked(c) c.advance(); val q = 1 / n; c.resume(); }
    }
}
