// output: 0 0 0 0 0 0
// output: 3 297 1
// output: 13.5 11
// Nests of `async`s run each iteration once, whatever their shape; and calls by cases find the right method.
import x10.regionarray.Array;
import x10.regionarray.Region;

public class NestsOfAsyncs {
    static class Shape { def area():Double = 1.0; def corners():Long = 0; }
    static class Square extends Shape { def area():Double = 4.0; def corners():Long = 4; }
    static class Tile extends Square {}
    static class Wedge extends Square { def area():Double = 2.0; def corners():Long = 3; }
    static class Blob extends Shape { def area():Double = 2.5; }

    /** How many cells were not visited just once. */
    static def strays(l:Long, m:Long, n:Long):Long {
        val visits = new Rail[Long](l * m * n);
        finish for (i in 1..l) for (j in 0n..((m as Int) - 1n)) for (k in 0..(n - 1)) async visits(((i - 1) * m + j) * n + k)++;
        var count:Long = 0;
        for (v in visits) if (v != 1) count++;
        return count;
    }

    public static def main(args:Rail[String]) {
        Console.OUT.println(strays(1, 1, 1) + " " + strays(2, 3, 500) + " " + strays(131, 2, 3) + " " + strays(3, 67, 5)
            + " " + strays(4, 0, 4) + " " + strays(64, 65, 1));

        val a = new Array[Long](Region.make(1..3, 1..100));
        val ends = new Rail[Long](1);
        try {
            finish for ([i, j] in a) async a(i, j) = j / j * (j - 50) / (j - 50);
        } catch (e:MultipleExceptions) {
            finish for (i in Long.MAX_VALUE..Long.MAX_VALUE) for (j in Long.MIN_VALUE..Long.MIN_VALUE) async ends(0) -= i + j;
            Console.OUT.println(e.exceptions.size + " " + a.reduce((x:Long, y:Long) => x + y, 0) + " " + ends(0));
        }

        var area:Double = 0.0;
        var corners:Long = 0;
        for (shape in [new Shape(), new Square(), new Tile(), new Wedge(), new Blob()]) {
            area += shape.area();
            corners += shape.corners();
        }
        Console.OUT.println(area + " " + corners);
    }
}
