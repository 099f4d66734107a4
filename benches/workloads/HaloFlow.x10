// Measures Team.allreduce and halo exchange between short sweeps: nonlinear diffusion with an adaptive time step.
// places: 2

import x10.util.Team;

/**
 * size is the number of steps. Each place owns a band of rows of a small plate, with one thread; the argument for
 * the workers is for the twin, and the output does not depend on the number of places.
 * Prints the scaled time that was simulated, the hot cells summed over the steps, and the scaled heat at the end.
 */
public class HaloFlow {
    static val EDGE = 64;
    static val WIDTH = EDGE + 2;

    /** A band with a ghost row on each side. The neighbours write into `inbox`: the upper row, then the lower. */
    static class Band {
        val rows:Long;
        var heat:Rail[Double];
        var next:Rail[Double];
        val inbox = new Rail[Double](2 * WIDTH);

        def this(lo:Long, hi:Long) {
            rows = hi - lo;
            val cells = new Rail[Double]((hi - lo + 2) * WIDTH);
            for (i in 1..(hi - lo)) for (j in 1..EDGE) cells(i * WIDTH + j) = noise((lo + i) * WIDTH + j) / 2147483648.0;
            heat = cells;
            next = new Rail[Double](cells.size);
        }
    }

    /** 31 bits that depend only on the index, so the data does not depend on the partition. */
    static def noise(index:Long):Long {
        var z:Long = (index + 1) * 6364136223846793005;
        z = (z ^ (z >>> 29)) * 2862933555777941757;
        return (z ^ (z >>> 32)) >>> 33;
    }

    public static def main(args:Rail[String]):void {
        val steps = args.size > 0 ? Long.parse(args(0)) : 80000;

        val places = Place.numPlaces();
        val bands = PlaceLocalHandle.make[Band](Place.places(),
            () => new Band(EDGE * here.id / places, EDGE * (here.id + 1) / places));
        val inboxes = new Rail[GlobalRail[Double]](places, (p:Long) => at (Place(p)) GlobalRail[Double](bands().inbox));

        finish for (place in Place.places()) at (place) async {
            val band = bands();
            val team = Team.WORLD;
            var dt:Double = 0.1;
            var time:Double = 0.0;
            var hotCells:Long = 0;
            for (step in 1..steps) {
                val heat = band.heat;
                val next = band.next;
                finish {
                    if (here.id > 0) Rail.asyncCopy(heat, WIDTH, inboxes(here.id - 1), WIDTH, WIDTH);
                    if (here.id < places - 1) Rail.asyncCopy(heat, band.rows * WIDTH, inboxes(here.id + 1), 0, WIDTH);
                }
                team.barrier();
                Rail.copy(band.inbox, 0, heat, 0, WIDTH);
                Rail.copy(band.inbox, WIDTH, heat, (band.rows + 1) * WIDTH, WIDTH);

                var peak:Double = 0.0;
                var hot:Long = 0;
                for (i in 1..band.rows) {
                    for (c in (i * WIDTH + 1)..(i * WIDTH + EDGE)) {
                        val t = heat(c);
                        val flow = heat(c - WIDTH) + heat(c + WIDTH) + heat(c - 1) + heat(c + 1) - 4.0 * t;
                        val updated = t + dt * ((1.0 + t) * flow + 0.004);
                        next(c) = updated;
                        if (updated > peak) peak = updated;
                        if (updated > 0.5) hot++;
                    }
                }
                band.heat = next;
                band.next = heat;
                time += dt;
                dt = 0.2 / (1.0 + team.allreduce(peak, Team.MAX));
                hotCells += team.allreduce(hot, Team.ADD);
            }

            var own:Long = 0;
            for (c in WIDTH..((band.rows + 1) * WIDTH - 1)) own += (band.heat(c) * 1.0e9) as Long;
            val total = team.allreduce(own, Team.ADD);
            if (here.id == 0) {
                Console.OUT.println("time " + ((time * 1.0e6) as Long));
                Console.OUT.println("hot " + hotCells);
                Console.OUT.println("heat " + total);
            }
        }
    }
}
