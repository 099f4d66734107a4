// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;

public class CopiedStringEquality {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val t = "x" + args.size; val d = new Latch(); val q:S = s;
        val u = at (here) t;
        finish { async s.x++; if (u != t) s.x++; }
    }
}
