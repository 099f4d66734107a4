// expect: clean
// gives: no-error
import x10.util.*;
import x10.util.concurrent.*;

public class CopiedStringInList {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val t:Any = "a" + args.size; val g = new Latch(); val ref = GlobalRef[Cell[Any]](new Cell[Any](t));
        val same = at (here) { val r = new AtomicReference[String](ref()() as String); r.compareAndSet(t as String, "b") };
        if (!same) g.release();
        g.await();
    }
}
