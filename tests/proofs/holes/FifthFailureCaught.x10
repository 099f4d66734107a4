// expect: deadlock
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class FifthFailureCaught {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val g = new Latch();
        finish try { val a = Long.parse("1"); val b = Long.parse("2"); val c = Long.parse("3"); val d = Long.parse("4"); val f = Long.parse("5"); async g.await(); val e = Long.parse("x" + a); g.release(); } catch (e:Exception) { }
    }
}
