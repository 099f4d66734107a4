// The two generations of a game of life are fields that change places.
import x10.array.Array_2;

public class SwappedFields {
    var cells:Array_2[Boolean];
    var scratch:Array_2[Boolean];
    val n:Long;

    def this(n:Long) {
        this.n = n;
        cells = new Array_2[Boolean](n, n);
        scratch = new Array_2[Boolean](n, n);
    }

    def neighbours(i:Long, j:Long):Long {
        var count:Long = 0;
        for (di in -1..1) for (dj in -1..1) {
            if ((di != 0 || dj != 0) && cells((i + di + n) % n, (j + dj + n) % n)) count++; //~ race
        }
        return count;
    }

    def step() {
        finish for (i in 0..(n - 1)) async for (j in 0..(n - 1)) {
            val count = neighbours(i, j);
            scratch(i, j) = count == 3 || (count == 2 && cells(i, j)); //~ racy: cells(i, j) = count == 3;
        }
        val old = cells;
        cells = scratch;
        scratch = old;
    }

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val life = new SwappedFields(n);
        for (1..10) life.step();
    }
}
