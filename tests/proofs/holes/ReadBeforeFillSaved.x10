// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class ReadBeforeFillSaved {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val n = args.size + 2; val out = new Rail[Long](n); val old = new Rail[Long](n); val r = new Rail[Long](n);
        for (i in 0..(n - 1)) { old(i) = r(i); r(i) = i; }
        finish for (i in 0..(n - 1)) async out(old(i)) = 1;
    }
}
