// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class InitialiseInterrupted {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        var o:S = s; s.x = 1;
        try { val n = new S(); n.x = 0; o = n; val q = 10 / args.size; n.x = 1; } catch (e:Exception) { }
        val r = new Rail[Long](2); val k = o.x;
        finish { async r(k) = 1; r(0) = 2; }
    }
}
