// places: 2
// output: 4x3 of 12: rows 0+2, offset 1, holds 1
// output: 4x3 of 12: rows 2+2, offset 1, holds 21
// output: not here
// output: 14
// output: 3..4 of 5

import x10.array.*;

/** A subclass reads the protected fields that X10 2.6 gives it. */
public class DistArraySubclass {
    static class Table extends DistArray_Block_2[Long] {
        def this() { super(4, 3, (i:Long, j:Long) => 10 * i + j); }

        def describe():String = numElems_1 + "x" + this.numElems_2 + " of " + globalIndices.size() + ": rows "
            + minIndex_1 + "+" + numElemsLocal_1 + ", offset " + offset(minIndex_1, 1) + ", holds " + raw(1);

        def check(i:Long):void { validateIndex(i, 0); }
        def mark():Long { raw(0) = 5; this.raw(0) += 2; return this.raw(0) + this(0, 0); }
    }

    static class Row extends DistArray_Block_1[Long] {
        def this() { super(5); }
        def describe():String = minLocalIndex + ".." + maxLocalIndex + " of " + (raw.size + localIndices.min(0));
    }

    public static def main(args:Rail[String]) {
        val table = new Table();
        for (place in Place.places()) at (place) Console.OUT.println(table.describe());
        try {
            table.check(3);
        } catch (BadPlaceException) {
            Console.OUT.println("not here");
        }
        Console.OUT.println(table.mark());
        val row = new Row();
        at (Place(1)) Console.OUT.println(row.describe());
    }
}
