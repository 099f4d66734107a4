// expect: deadlock
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class CarriedCopyFlag {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        var o:S = s; for (i in 0..(args.size + 10)) { val p = o; o = at (here) p; }
        val last = o; finish { async when (s.a) {} atomic last.a = true; }
    }
}
