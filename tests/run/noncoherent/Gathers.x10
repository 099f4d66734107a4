// env: XTEN_CACHE=8K
import x10.compiler.NoInline;

/** Scattered accesses to rails that are larger than the cache, in each shape that skipping it must get right. */
public class Gathers {
    static val N = 9001;
    static val ROWS = 150;

    static struct Body(x:Double, y:Double, tag:Short) {}

    static def noise(index:Long):Long = ((index + 1) * 6364136223846793005 >>> 33) * 48271 % 2147483647;

    static def show(name:String, values:Rail[Long]) {
        var digest:Long = 0;
        for (value in values) digest = digest * 31 + value;
        Console.OUT.println(name + " " + digest);
    }

    /** `sums` may be `values`, and then later rows read what earlier ones wrote. */
    @NoInline static def rows(lo:Long, hi:Long, first:Rail[Int], column:Rail[Int], values:Rail[Long], sums:Rail[Long]) {
        for (row in lo..hi) {
            var sum:Long = 0;
            for (var e:Int = first(row); e < first(row + 1); e++) sum += values(column(e));
            sums(column(first(row + 1))) = sum % 1000;
        }
    }

    @NoInline static def several(count:Long, skip:Long, picks:Rail[Long], bodies:Rail[Body], flags:Rail[Byte]):Long {
        var sum:Long = 0;
        for (e in 0..(count - 1)) {
            val index = picks(e + skip);
            sum = sum * 3 + (bodies(index).x - bodies(index).y) as Long + bodies(index).tag + flags(index);
        }
        return sum;
    }

    @NoInline static def scatter(part:Long, counts:Rail[Long], marks:Rail[Short]) {
        for (i in 0..1499) {
            val index = noise(i % 1200) % (N / 3) * 3 + part;
            counts(index) += counts(noise(i + 7) % (N / 3) * 3 + part) % 5 + 1;
            marks(index) = i as Short;
            if (i % 100 == 0) for (near in 0..9) counts(3 * (i + near) + part)++;
        }
    }

    static def attempt(name:String, action:() => Long) {
        try {
            Console.OUT.println(name + " " + action());
        } catch (e:Exception) {
            Console.OUT.println(name + " " + e.typeName());
        }
    }

    public static def main(args:Rail[String]) {
        val first = new Rail[Int](ROWS + 1);
        for (row in 1..ROWS) first(row) = first(row - 1) + (row == 70 ? 200 : noise(row) % 9) as Int;
        val column = new Rail[Int](first(ROWS) + 1, (e:Long) => (noise(e) % N) as Int);
        val values = new Rail[Long](N, (i:Long) => i % 97);
        val sums = new Rail[Long](N);
        for (round in 1..3) {
            finish async for (e in 0..99) values(column(e * round)) += round;
            finish async {
                // These are still in the write buffer when the rows are read.
                values(column(3)) = 1000 * round;
                column(20 + round) = column(3);
                rows(0, ROWS - 1, first, column, values, sums);
            }
        }
        show("rows", sums);
        rows(0, ROWS - 1, first, column, values, values);
        show("in place", values);

        val picks = new Rail[Long](300, (e:Long) => noise(-e) % N);
        val bodies = new Rail[Body](N, (i:Long) => Body(3.0 * i, 0.5 * i, i as Short));
        val flags = new Rail[Byte](N, (i:Long) => i as Byte);
        attempt("several", () => several(297, 3, picks, bodies, flags));
        attempt("too many", () => several(300, 3, picks, bodies, flags));
        attempt("before the start", () => several(100, -1, picks, bodies, flags));
        attempt("short rail", () => several(100, 0, picks, bodies, new Rail[Byte](0)));
        attempt("null", () => several(100, 0, picks, bodies, null));
        attempt("null and unused", () => several(0, 0, null, null, null));
        picks(150) = -1;
        attempt("bad index", () => several(200, 0, picks, bodies, flags));
        attempt("bad index ahead", () => several(150, 0, picks, bodies, flags));

        val counts = new Rail[Long](N);
        val marks = new Rail[Short](N);
        for (1..2) {
            finish for (part in 0..2) async scatter(part, counts, marks);
            show("scattered", new Rail[Long](N, (i:Long) => counts(i) + marks(i)));
        }
    }
}
