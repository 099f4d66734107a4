// expect: clean
// gives: no-error
import x10.util.*;
import x10.util.concurrent.*;

public class DivisionGuardRace {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val n = args.size; val t = 10 / n;
        finish { async s.x = 1; if (n == 0) s.x = 2; }
    }
}
