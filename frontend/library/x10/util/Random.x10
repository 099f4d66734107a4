package x10.util;

import x10.util.concurrent.AtomicLong;
import x10.xrx.Model;

/**
 * Pseudorandom numbers, by the generator of Steele, Lea and Flood, *Fast Splittable Pseudorandom Number
 * Generators*: a counter with an odd step, whose every value is scrambled. Give each activity its own.
 */
@Model("generator")
public final class Random {
    /** 2^64 over the golden ratio. */
    private static val DEFAULT_STEP:Long = 0x9e3779b97f4a7c15;
    private static val unseeded:AtomicLong = new AtomicLong(scramble(scramble(System.nanoTime()) + here.id));

    private var counter:Long;
    private var step:Long;
    /** The polar method makes two normal deviates at once. NaN if none is left over. */
    private var spareGaussian:Double = Double.NaN;

    /** A sequence that differs from run to run. */
    public def this() { this(scramble(unseeded.incrementAndGet())); }
    /** The sequence of this seed, which is the same as in IBM's X10. */
    public def this(seed:Long) { this(seed, DEFAULT_STEP); }

    private def this(counter:Long, step:Long) {
        this.counter = counter;
        this.step = step;
    }

    /** Starts again with the sequence of this seed. X10 2.6 has dropped it; it is here for older programs. */
    public def setSeed(seed:Long):void {
        counter = seed;
        step = DEFAULT_STEP;
        spareGaussian = Double.NaN;
    }

    /** A new generator whose sequence is independent of this one's. */
    public def split():Random {
        val start = nextLong();
        return new Random(start, stepFrom(tick()));
    }

    /** Any `Long`. */
    public def nextLong():Long = scramble(tick());
    /** Any `Int`. */
    public def nextInt():Int = (nextLong() >> 32) as Int;
    /** True or false. */
    public def nextBoolean():Boolean = nextLong() < 0;
    /** At least 0 and less than 1. */
    public def nextFloat():Float = ((nextLong() >>> 40) as Float) / 16777216.0f;
    /** At least 0 and less than 1. */
    public def nextDouble():Double = ((nextLong() >>> 11) as Double) / 9007199254740992.0;
    /** At least 0 and less than `bound`; 0 if the bound is not positive. */
    public def nextInt(bound:Int):Int = below(bound as Long, 32) as Int;
    /** At least 0 and less than `bound`; 0 if the bound is not positive. */
    public def nextLong(bound:Long):Long = below(bound, 0);

    /** Fills a rail. */
    public def nextBytes(bytes:Rail[Byte]):void {
        var word:Long = nextLong();
        for (i in 0..(bytes.size - 1)) {
            bytes(i) = (word >> (8 * (i % 8))) as Byte;
            if (i % 8 == 7) word = nextLong();
        }
    }

    /** Normally distributed, with mean 0 and standard deviation 1. */
    public def nextGaussian():Double {
        val spare = spareGaussian;
        spareGaussian = Double.NaN;
        if (!spare.isNaN()) return spare;
        while (true) {
            val x = 2.0 * nextDouble() - 1.0;
            val y = 2.0 * nextDouble() - 1.0;
            val square = x * x + y * y;
            if (square > 0.0 && square < 1.0) {
                val scale = Math.sqrt(-2.0 * Math.log(square) / square);
                spareGaussian = y * scale;
                return x * scale;
            }
        }
    }

    /** Draws as many bits as the greatest result has, above the lowest `skipped`, until they are in range. */
    private def below(bound:Long, skipped:Long):Long {
        if (bound <= 0) return 0;
        val mask = Math.nextPowerOf2(bound) - 1;
        while (true) {
            val drawn = (nextLong() >> skipped) & mask;
            if (drawn < bound) return drawn;
        }
    }

    private def tick():Long {
        counter += step;
        return counter;
    }

    private static def fold(bits:Long, distance:Long):Long = bits ^ (bits >>> distance);

    /** The finaliser of MurmurHash3. */
    private static def scramble(bits:Long):Long =
        fold(fold(fold(bits, 33) * 0xff51afd7ed558ccd, 33) * 0xc4ceb9fe1a85ec53, 33);

    /** An odd step, from Stafford's 13th finaliser. The test on its bit changes matches IBM's sequences. */
    private static def stepFrom(bits:Long):Long {
        val odd = fold(fold(fold(bits, 30) * 0xbf58476d1ce4e5b9, 27) * 0x94d049bb133111eb, 31) | 1;
        return fold(odd, 1).bitCount() >= 24n ? odd ^ 0xaaaaaaaaaaaaaaaa : odd;
    }
}
