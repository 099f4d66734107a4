// expect: clean
// gives: no-error
import x10.util.*;
import x10.util.concurrent.*;

public class NullGuardRace {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val o = args.size > 0 ? null : s; o.y = 1;
        finish { async s.x = 1; if (args.size > 0) s.x = 2; }
    }
}
