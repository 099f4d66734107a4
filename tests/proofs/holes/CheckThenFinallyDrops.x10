// expect: clock-misuse
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class CheckThenFinallyDrops {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        var c:Clock = Clock.make();
        try { c.drop(); s.x = 10 / args.size; c = Clock.make(); } finally { c.drop(); }
    }
}
