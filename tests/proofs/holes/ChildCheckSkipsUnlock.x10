// expect: deadlock
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class ChildCheckSkipsUnlock {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock();
        finish for (1..2) async { l.lock(); finish async { val q = 10 / args.size; } l.unlock(); }
    }
}
