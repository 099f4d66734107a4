// expect: clean
// gives: no-error
import x10.util.*;
import x10.util.concurrent.*;

public class ExitGuardRace {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val n = args.size + 1; if (n > 1) System.killHere();
        finish for (i in 1..n) async s.x++;
    }
}
