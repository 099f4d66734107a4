// output:  0 0 0 1 1 1
// output:  0 1 1 2 2 2
// output:  15 15 16 16
// output:  0[0,4] 0[0,5] 0[0,6] 1[1,4] 1[1,5] 1[1,6]
// output:  15[1,5,0] 15[1,5,1] 16[1,6,0] 16[1,6,1]
// output: too many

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
        for (p[i] in regions(0)) Console.OUT.print(" " + i + p);
        Console.OUT.println();
        for (p[i, j] in regions(2)) Console.OUT.print(" " + i + j + p);
        Console.OUT.println();
        try {
            for (p[i, j, k] in regions(0)) Console.OUT.print(k);
        } catch (FailedDynamicCheckException) {
            Console.OUT.println("too many");
        }
    }
}
