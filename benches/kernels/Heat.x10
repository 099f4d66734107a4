// Measures a distributed stencil: Jacobi sweeps on strips of a plate, with halo rows sent by `at`.

import x10.array.Array_2;

/**
 * size is the edge of the plate. Strip w lives at place w modulo the number of places, and has a halo
 * row above and below it. Prints the scaled sum of the cells.
 */
public class Heat {
    static val STEPS = 400;

    static final class Strip(rows:Long, size:Long) {
        var now:Array_2[Double];
        var then:Array_2[Double];

        def this(rows:Long, size:Long) {
            property(rows, size);
            now = new Array_2[Double](rows + 2, size + 2, (i:Long, j:Long) => j == 0 ? 100.0 : 0.0);
            then = new Array_2[Double](now);
        }

        def sweep():void {
            for (i in 1..rows) {
                for (j in 1..size) then(i, j) = 0.25 * (now(i - 1, j) + now(i + 1, j) + now(i, j - 1) + now(i, j + 1));
            }
            val old = now;
            now = then;
            then = old;
        }

        def row(i:Long):Rail[Double] = new Rail[Double](size + 2, (j:Long) => now(i, j));

        def setRow(i:Long, cells:Rail[Double]):void {
            for (j in cells.range()) now(i, j) = cells(j);
        }

        def sum():Double {
            var sum:Double = 0.0;
            for (i in 1..rows) for (j in 1..size) sum += now(i, j);
            return sum;
        }
    }

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 1000;
        val workers = args.size > 1 ? Long.parse(args(1)) : 2;

        val strips = new Rail[GlobalRef[Strip]](workers, (w:Long) => at (Place(w % Place.numPlaces()))
            GlobalRef[Strip](new Strip(size * (w + 1) / workers - size * w / workers, size)));
        for (1..STEPS) {
            finish for (strip in strips) at (strip.home) async strip().sweep();
            for (w in 1..(workers - 1)) {
                val upper = strips(w - 1);
                val lower = strips(w);
                val down = at (upper.home) upper().row(upper().rows);
                val up = at (lower.home) { lower().setRow(0, down); lower().row(1) };
                at (upper.home) upper().setRow(upper().rows + 1, up);
            }
        }
        var total:Double = 0.0;
        for (strip in strips) total += at (strip.home) strip().sum();
        Console.OUT.println("sum " + (Math.round(total) as Long));
    }
}
