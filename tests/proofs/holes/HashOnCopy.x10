// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class HashOnCopy {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    static val calls = new Cell[Long](0);
    static class K { public def hashCode():Int { calls() = calls() + 1; return 1n; } }
    public static def main(args:Rail[String]) {
        val s = new S();
        val m = new HashMap[K, Long](); m.put(new K(), 1);
        finish for (1..2) async at (here) { val z = m.size(); }
    }
}
