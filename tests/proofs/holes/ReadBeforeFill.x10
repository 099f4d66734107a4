// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class ReadBeforeFill {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val n = args.size + 2; val out = new Rail[Long](n);
        finish { val r = new Rail[Long](n); for (i in 0..(n - 1)) { val k = r(i); r(i) = i; async out(k) = 1; } }
    }
}
