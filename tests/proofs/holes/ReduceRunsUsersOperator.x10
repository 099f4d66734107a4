// expect: data-race
// gives: no-proof
// why: the user's operator + runs at the hub and races with the first async.
import x10.util.Team;
public class ReduceRunsUsersOperator {
    static val ops = new Cell[Long](0);
    static struct V(x:Long) implements Arithmetic[V] {
     public operator + this = this; public operator - this = V(-x);
     public operator this + (o:V):V { ops()++; return V(x+o.x); }
     public operator this - (o:V):V = V(x-o.x); public operator this * (o:V):V = V(x*o.x); public operator this / (o:V):V = V(x/o.x);
    }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        finish { async ops() = 5;
        for (p in Place.places()) at (p) async { val src = new Rail[V](1, V(1)); val dst = new Rail[V](1, V(0)); Team.WORLD.reduce(Place(0), src, 0, dst, 0, 1, Team.ADD); }
        }
    }
}
