// Loops over points against the iterators that they stand for, and accesses against the regions that they check.
import x10.array.DistArray_Block_2;
import x10.regionarray.*;

public class PointLoops {
    static def agrees(region:Region):Boolean {
        val points = region.iterator();
        for (p in region) if (!points.hasNext() || !points.next().equals(p)) return false;
        return !points.hasNext();
    }

    /** Numbers the points through an array, and reads them back from the place of their successors. */
    static def weigh(region:Region):Long {
        val a = new Array[Long](region);
        var number:Long = 0;
        for (p in region) a(p) = ++number;
        val step = Point.make(region.rank, (axis:Long) => axis % 2);
        var sum:Long = 0;
        for (p in region) if (region.contains(p + step)) sum = sum * 3 % 1000003 + a(p + step) - a(p);
        return sum + a.reduce((x:Long, y:Long) => x + y, 0);
    }

    static def attempt(action:()=>void) {
        try {
            action();
            Console.OUT.println("passed");
        } catch (e:Exception) {
            Console.OUT.println(e);
        }
    }

    public static def main(args:Rail[String]) {
        val top = Long.MAX_VALUE;
        val regions = [Region.makeUnit() as Region, Region.make(-2..3), Region.make(1..3, -1..2),
            Region.make(1..2, 0..2, 5..6), Region.make(1..2, 0..2, 5..6, -1..0),
            Region.make([0..1, 2..3, 1..2, 0..2, 5..6, -1..0]), Region.makeLowerTriangular(5), Region.makeBanded(6, 2, 1),
            Region.makeEmpty(2), Region.make(0..(top - 2), 1..0), Region.make((top - 1)..top, (top - 2)..top)];
        for (region in regions) Console.OUT.println(region.rank + " " + agrees(region) + " " + weigh(region));

        var text:String = "";
        outer: for ([i, j, k] in Region.make(1..3, 1..3, 1..2)) {
            if (j == 2) continue;
            for (p[n] in Region.make(0..1)) if (p(0) == k) continue outer;
            if (i == 3) break;
            text += " " + i + j + k;
        }
        for ([a, b, c, d, e] in Region.make([0..1, 2..2, 3..3, 4..4, 5..6])) text += " " + a + b + c + d + e;
        for ([i, j] in Region.make(0..(top - 1), 0..(top - 1))) if (j == 2) break; else text += " " + i + j;
        Console.OUT.println(text);

        val p = Point.make([1, 2, 3, 4, 5, 6]);
        val q = Point.make(7, 8);
        Console.OUT.println("" + (p + p * 2 - 1) + (10 - p) + (-p * p) + (q + 1) + (3 * q - q) + (q + 1 - 1).equals(q));

        val square = new Array[Long](Region.make(1..4, 1..4));
        attempt(() => { for ([i, j] in square) square(i, j + 1) = 1; });
        Console.OUT.println(square.raw());
        attempt(() => { for (point in square) square(point + q) = 1; });
        attempt(() => { for (point in regions(1)) square(point) = 1; });
        attempt(() => { for (point[i, j, k] in regions(2)) square(i, i) = 1; });
        val triangle = new Array[Long](Region.makeLowerTriangular(3));
        attempt(() => { for ([i, j] in Region.make(1..2, 0..2)) triangle(i, j) = 1; });
        val deep = new Array[Long](regions(5));
        attempt(() => { deep(Point.make([2, 2, 1, 0, 5, 0])) = 1; });
        val spread = DistArray.make[Long](Dist.makeBlock(square.region), 2);
        attempt(() => { for ([i, j] in spread) (spread | Region.make(1..2, 1..4))(i, j) = 1; });
        Console.OUT.println(spread.reduce((x:Long, y:Long) => x + y, 0));
        val blocks = new DistArray_Block_2[Long](2, 3, (i:Long, j:Long) => 10 * i + j);
        attempt(() => { for (point in blocks.localIndices()) blocks(point) += blocks(point + [0, 1]); });
        Console.OUT.println(blocks.raw());
    }
}
