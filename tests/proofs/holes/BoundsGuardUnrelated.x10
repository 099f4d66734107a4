// expect: clean
// gives: no-error
// why: the loop has gone out of bounds on every input that gives the race.
import x10.util.*;
import x10.util.concurrent.*;

public class BoundsGuardUnrelated {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val r = new Rail[Long](2); val n = args.size + 1; for (i in 1..n) r(i) = 1;
        finish for (i in 1..n) async s.x++;
    }
}
