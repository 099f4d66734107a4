import x10.util.*;
import x10.util.concurrent.*;

public class SkippedAfterLongSweeps {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 2000;
        finish for (p in Place.places()) at (p) async {
            val u = new Rail[Double](n, (i:Long) => (i + here.id) as Double);
            for (step in 1..200) {
                var change:Double = 0.0;
                for (i in 1..(n - 2)) { val v = (u(i - 1) + u(i + 1)) / 2.0; change += Math.abs(v - u(i)); u(i) = v; }
                if (step % 50 == 0 && here.id == 0) {
                    val all = Team.WORLD.allreduce(change, Team.ADD);
                    if (here.id == 0) Console.OUT.println(step + ": " + all);
                }
            }
        }
    }
}
