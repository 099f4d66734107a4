// env: XTEN_CACHE=8K
import x10.compiler.NoInline;

/** Loads that leave their loops, accesses that share a test of the cache, and strips whose writes add up. */
public class Nests {
    static val EDGE = 130;

    static class Box {
        var flag:Byte;
        var count:Long;
        var half:Short;
        var weight:Double;
        var items:Rail[Long];
        var next:Box;
    }

    static struct Triple(a:Int, b:Long, c:Long) {}

    static def show(name:String, values:Rail[Long]) {
        var digest:Long = 0;
        for (value in values) digest = digest * 31 + value;
        Console.OUT.println(name + " " + digest);
    }

    /** The two may be one, and `unused` is null unless the count is negative. */
    @NoInline static def aliased(one:Box, other:Box, unused:Box, count:Long):Long {
        var sum:Long = 0;
        for (i in 1..count) for (j in 0..2) {
            other.count += one.items(j);
            sum += one.count + one.next.items.size;
            if (count < 0) sum += unused.next.items(j);
        }
        return sum;
    }

    @NoInline static def walk(start:Box):Long {
        var box:Box = start;
        var sum:Long = 0;
        for (i in 1..50) {
            box.flag = i as Byte;
            box.weight = i;
            box.half = (i * 300) as Short;
            box = box.next;
            sum += box.flag + box.half + box.weight as Long;
        }
        return sum;
    }

    public static def main(args:Rail[String]) {
        val boxes = new Rail[Box](3, (Long) => new Box());
        for (i in 0..2) {
            boxes(i).items = new Rail[Long](3 + i, i + 1);
            boxes(i).next = boxes((i + 1) % 3);
        }
        finish async Console.OUT.println(aliased(boxes(0), boxes(1), null, 10) + " " + walk(boxes(0)));
        finish async Console.OUT.println(aliased(boxes(1), boxes(1), null, 10) + " " + walk(boxes(1)));
        Console.OUT.println(aliased(null, null, null, 0));

        // Neighbouring elements share granules, and belong to different cores.
        val triples = new Rail[Triple](600);
        finish for (part in 0..2) async {
            for (k in 0..199) triples(k * 7 % 200 * 3 + part) = Triple(k as Int, part, -k);
        }
        show("triples", new Rail[Long](600, (i:Long) => triples(i).a + 3 * triples(i).b + 5 * triples(i).c));

        val grid = new Rail[Long](EDGE * EDGE);
        val bytes = new Rail[Byte](EDGE * EDGE);
        val rows = new Rail[Rail[Long]](20, (Long) => new Rail[Long](EDGE));
        for (round in 1..3) {
            finish for (part in 0..1) async {
                val lo = 1 + 63 * part;
                for (i in 0..(EDGE - 1)) {
                    for (j in lo..(lo + 62)) grid(i * EDGE + j) += i * j + round;
                    for (j in lo..(lo + 62)) bytes(i * EDGE + j) = (i + j * round) as Byte;
                    for (j in lo..(lo + 62)) rows(i % 20)(j) = grid(i * EDGE + j);
                }
                for (j in lo..(lo + 2)) for (i in 0..(EDGE - 1)) grid(i * EDGE + j) *= 3;
            }
            Rail.copy(grid, 0, grid, 5, 1000);
        }
        show("grid", new Rail[Long](EDGE * EDGE, (i:Long) => grid(i) + bytes(i) + rows(i % 20)(i % EDGE)));
    }
}
