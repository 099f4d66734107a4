// expect: data-race
// gives: no-proof
// with: model-checking
import x10.util.*;
public class PairOfCopiedString {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val b = new Box(); val p = Pair[String,Long]("a" + b.v, 1);
        val q = at (here) p;
        finish {
            async b.v = 1; //~
            if (!p.equals(q)) b.v = 2; //~
        }
    }
}
