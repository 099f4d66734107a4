// skip: stress noncoherent
import x10.compiler.NoInline;

/** Vectorised loops agree with loops that go an element at a time, at every length and overlap. */
public class Vectors {
    @NoInline static def get[T](rail:Rail[T], i:Long):T = rail(i);

    @NoInline static def doubles(to:Rail[Double], from:Rail[Double], shift:Long, n:Long) {
        for (i in 20..(19 + n)) to(i + shift) = Math.sqrt(Math.abs(-from(i))) / 3.0 + 0.1 * from(i + 1);
    }

    @NoInline static def floats(to:Rail[Float], from:Rail[Float], shift:Long, n:Long) {
        for (i in 20..(19 + n)) { val x = from(i); to(i + shift) = x < 40.0f ? x * 1.1f : 7.0f; }
    }

    @NoInline static def ints(to:Rail[Int], from:Rail[Int], shift:Long, n:Long) {
        for (i in 20n..(19n + n as Int)) to(i + shift) = (from(i) * 77777n >> 3) ^ ~from(i - 1n);
    }

    @NoInline static def bytes(to:Rail[Byte], from:Rail[Byte], shift:Long, n:Long) {
        for (i in 20..(19 + n)) to(i + shift) = from(i) + 100y;
    }

    @NoInline static def sums(values:Rail[Long], n:Long):Long {
        var sum:Long = 7;
        var large:Long = 0;
        for (i in 0..(n - 1)) {
            val value = values(i);
            sum -= value + 3;
            if (value > 100) large++;
        }
        return 1000 * sum + large;
    }

    /** Not a plain sum: each iteration stores the total so far. */
    @NoInline static def prefixes(values:Rail[Int]):Int {
        var sum:Int = 0n;
        for (i in values.range()) { sum += values(i); values(i) = sum; }
        return values(values.size / 2);
    }

    static def compare[T](name:String, make:(Long)=>T, fast:(Rail[T], Long, Long)=>void, one:(Rail[T], Long)=>T) {
        var wrong:Long = 0;
        for (shift in -17..17) for (n in 0..70) {
            val actual = new Rail[T](110, make);
            val expected = new Rail[T](110, make);
            fast(actual, shift, n);
            for (i in 20..(19 + n)) expected(i + shift) = one(expected, i);
            for (i in 0..109) if (get(actual, i) != get(expected, i)) wrong++;
        }
        Console.OUT.println(name + ": " + wrong + " wrong");
    }

    public static def main(args:Rail[String]) {
        compare[Double]("doubles", (i:Long) => i * 1.7 - 50.0,
            (r:Rail[Double], shift:Long, n:Long) => { doubles(r, r, shift, n); },
            (r:Rail[Double], i:Long) => Math.sqrt(Math.abs(-get(r, i))) / 3.0 + 0.1 * get(r, i + 1));
        compare[Float]("floats", (i:Long) => (i * 37 % 80) as Float,
            (r:Rail[Float], shift:Long, n:Long) => { floats(r, r, shift, n); },
            (r:Rail[Float], i:Long) => get(r, i) < 40.0f ? get(r, i) * 1.1f : 7.0f);
        compare[Int]("ints", (i:Long) => (i * i - 900) as Int,
            (r:Rail[Int], shift:Long, n:Long) => { ints(r, r, shift, n); },
            (r:Rail[Int], i:Long) => (get(r, i) * 77777n >> 3) ^ ~get(r, i - 1));
        compare[Byte]("bytes", (i:Long) => (i * 5) as Byte,
            (r:Rail[Byte], shift:Long, n:Long) => { bytes(r, r, shift, n); },
            (r:Rail[Byte], i:Long) => get(r, i) + 100y);

        val squares = new Rail[Long](50, (i:Long) => i * i);
        Console.OUT.println("sums: " + sums(squares, 3) + " " + sums(squares, 32) + " " + sums(squares, 50));
        Console.OUT.println("prefixes: " + prefixes(new Rail[Int](100, 2n)));

        val target = new Rail[Double](60);
        try {
            doubles(target, new Rail[Double](200, 9.0), 0, 100);
        } catch (ArrayIndexOutOfBoundsException) {
            Console.OUT.println("written up to the fault: " + target(59));
        }
    }
}
