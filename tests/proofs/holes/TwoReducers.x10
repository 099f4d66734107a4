// expect: data-race
// gives: finding
// why: The reducers of two collecting finishes are not ordered, and both add to one cell.
import x10.util.*; import x10.util.concurrent.*;
public class TwoReducers {
    static class Counting implements Reducible[Long] {
        val calls:GlobalRef[Cell[Long]];
        def this(c:Cell[Long]) { calls = GlobalRef(c); }
        public def zero():Long = 0;
        public operator this(a:Long, b:Long):Long { calls()()++; return a + b; } //~
    }
    public static def main(args:Rail[String]) {
        val calls = new Cell[Long](0);
        finish for (i in 0..1) async { val s = finish (new Counting(calls)) { for (k in 1..1000000) offer 1; }; }
        Console.OUT.println(calls());
    }
}
