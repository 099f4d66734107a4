// output:  0 0 0 1 1 1
// output:  0 1 1 2 2 2
// output:  15 15 16 16

import x10.regionarray.Region;

/** A loop that names fewer coordinates than its region has gets the first ones, as `val [i] = p` does. */
public class LeadingCoordinates {
    public static def main(args:Rail[String]) {
        val regions = [Region.make(0..1, 4..6), Region.makeLowerTriangular(3), Region.make(1..1, 5..6, 0..1)];
        for (region in [regions(0), regions(1)]) {
            for ([i] in region) Console.OUT.print(" " + i);
            Console.OUT.println();
        }
        for ([i, j] in regions(2)) Console.OUT.print(" " + i + j);
        Console.OUT.println();
    }
}
