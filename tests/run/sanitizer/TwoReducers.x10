// flags: --sanitize race --no-check
// threads: 1
// status: 66
// stderr: data race on the field `calls` of a `TwoReducers.Counting`, at TwoReducers.x10:10
/** The reductions of two collecting `finish`es exclude nothing. */
public class TwoReducers {
    static class Counting implements Reducible[Long] {
        var calls:Long = 0;
        public def zero():Long = 0;
        public operator this(a:Long, b:Long):Long { calls++; return a + b; }
    }

    public static def main(Rail[String]) {
        val counting = new Counting();
        finish for (1..2) async { val total = finish (counting) { offer 1; }; }
    }
}
