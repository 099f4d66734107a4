// A variable says which of two grids is current.
import x10.array.Array_2;

public class ToggledIndex {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val grids = [new Array_2[Long](n, n), new Array_2[Long](n, n)];
        var current:Long = 0;
        for (1..10) {
            val from = grids(current);
            val to = grids(1 - current); //~ racy: val to = grids(1);
            finish for (i in 1..(n - 2)) async for (j in 1..(n - 2)) to(i, j) = from(i - 1, j) + from(i + 1, j); //~ race
            current = 1 - current;
        }
    }
}
