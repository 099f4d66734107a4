import x10.compiler.NoInline;

/** Loops whose accesses are fetched ahead, in each shape that the strips must get right. */
public class Strips {
    static val N = 3001;

    static struct Pair(first:Long, second:Int) {}

    @NoInline static def digest(name:String, a:Rail[Long]) {
        var sum:Long = 0;
        for (value in a) sum = sum * 31 + value;
        Console.OUT.println(name + " " + sum);
    }

    @NoInline static def fresh(n:Long) = new Rail[Long](n, (i:Long) => i * i % 1009);

    @NoInline static def shift(to:Rail[Long], from:Rail[Long], by:Long) {
        for (i in 8..(to.size - 9)) to(i) = from(i + by) + 1;
    }

    @NoInline static def stride(a:Rail[Long], first:Long, step:Long, count:Long) {
        for (i in 0..(count - 1)) a(first + i * step) = i;
    }

    /** The rail is null, and the index out of range, where the access is skipped. */
    @NoInline static def guarded(a:Rail[Long], absent:Rail[Long]):Long {
        var sum:Long = 0;
        for (i in (-500)..(a.size + 500)) {
            if (i >= 0 && i < a.size) sum += a(i);
            if (absent != null) sum += absent(i);
        }
        return sum;
    }

    /** The index wraps round as an Int, and only then is in range. */
    @NoInline static def wrapping(a:Rail[Long], start:Int, step:Int):Long {
        var sum:Long = 0;
        for (i in 0n..999n) {
            val index = start + i * step;
            if (index >= 0n && index < a.size) sum += a(index);
        }
        return sum;
    }

    public static def main(args:Rail[String]) {
        val n = N + args.size;
        for (by in [-8, -1, 0, 1, 5]) {
            val a = fresh(n);
            finish async shift(a, a, by);
            digest("shift " + by, a);
        }

        // Each activity writes its own elements between the others'.
        for (step in [2, 3, 8, 17]) {
            val a = fresh(n);
            finish for (part in 0..(step - 2)) async stride(a, part, step, n / step);
            finish async stride(a, n - 1, -step, n / step / 2);
            digest("stride " + step, a);
        }

        val bytes = new Rail[Byte](n, 1y);
        finish for (part in 0..2) async for (var i:Long = part; i < n; i += 4) bytes(i) = (i + part) as Byte;
        finish for (part in 0..2) async for (i in (7 + 333 * part)..(7 + 333 * part + 332)) bytes(i) = (i * 3) as Byte;
        digest("bytes", new Rail[Long](n, (i:Long) => bytes(i) as Long));

        val pairs = new Rail[Pair](n);
        finish for (half in 0..1) async for (i in (n * half / 2)..(n * (half + 1) / 2 - 1)) pairs(i) = Pair(i, -i as Int);
        digest("pairs", new Rail[Long](n, (i:Long) => pairs(i).first * 2 + pairs(n - 1 - i).second));

        // It reads, at scattered indices, elements that the strip has yet to overwrite.
        val gathered = fresh(n);
        finish async for (i in 0..(n - 1)) gathered(i) = gathered(i * i % n) + 1;
        digest("gather", gathered);

        val cells = new Rail[Cell[Long]](300, (i:Long) => new Cell[Long](i));
        val reversed = new Rail[Cell[Long]](cells.size);
        finish async for (i in cells.range()) reversed(i) = cells(cells.size - 1 - i);
        digest("references", new Rail[Long](cells.size, (i:Long) => reversed(i)()));

        val a = fresh(n);
        Console.OUT.println("guarded " + guarded(a, null));
        Console.OUT.println("wrapping " + wrapping(a, 5n, (1n << 30n) + 1n));

        val fewer = fresh(n - 100);
        finish async try {
            for (i in 0..(n - 1)) a(i) = fewer(i) + 7;
        } catch (ArrayIndexOutOfBoundsException) {
            a(n - 1) = -1;
        }
        digest("thrown", a);
    }
}
