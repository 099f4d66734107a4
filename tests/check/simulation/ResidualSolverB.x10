// A place leaves the loop on its own residual, so the others wait in the next allreduce for ever.
import x10.util.Team;

public class ResidualSolverB {
    static class Slab {
        val u:Rail[Double];
        var sweeps:Long = 0;
        def this(n:Long, seed:Long) { u = new Rail[Double](n, (i:Long) => (seed * seed * 40.0 + 1.0) * (i + 1)); }
        def relax():Double {
            var change:Double = 0.0;
            for (i in 0..(u.size - 1)) {
                val next = u(i) / 2.0;
                change = Math.max(change, Math.abs(next - u(i)));
                u(i) = next;
            }
            sweeps++;
            return change;
        }
    }

    static def solve(slab:Slab, team:Team, tolerance:Double) {
        while (true) {
            val mine = slab.relax();
            val worst = team.allreduce(mine, Team.MAX);
            if (mine < tolerance) break;
        }
    }

    public static def main(args:Rail[String]) {
        val slabs = PlaceLocalHandle.make[Slab](Place.places(), () => new Slab(4, here.id));
        finish for (p in Place.places()) at (p) async {
            solve(slabs(), Team.WORLD, 0.5);
        }
        Console.OUT.println("sweeps " + slabs().sweeps);
    }
}
