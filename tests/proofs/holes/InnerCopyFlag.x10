// expect: deadlock
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class InnerCopyFlag {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    static class H { val o:S; def this(o:S) { this.o = o; } }
    static def pick(h:H, n:Long):S = n == 0 ? h.o : pick(h, n - 1);
    public static def main(args:Rail[String]) {
        val s = new S();
        val h = new H(s); finish { async when (s.a) {} at (here) { val o = pick(h, 20); atomic o.a = true; } }
    }
}
