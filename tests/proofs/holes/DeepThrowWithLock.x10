// expect: deadlock
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class DeepThrowWithLock {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    static def go(l:Lock, n:Long) { if (n < 12) { go(l, n + 1); return; } l.lock(); throw new Exception(); }
    public static def main(args:Rail[String]) {
        val s = new S();
        val l = new Lock(); finish for (1..2) async { try { go(l, 0); } catch (e:Exception) { } }
    }
}
