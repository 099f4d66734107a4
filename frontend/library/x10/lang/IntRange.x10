package x10.lang;

/** The `Int`s from `min` to `max`, both included: `a..b`. It is empty if `min > max`. */
public struct IntRange(min:Int, max:Int) implements Iterable[Int] {
    public def this(min:Int, max:Int) { property(min, max); }

    public static operator (range:LongRange) as IntRange = IntRange(range.min as Int, range.max as Int);

    /** `parts` consecutive ranges that cover this one. Their sizes differ by at most one, the longer first. */
    public def split(parts:Int):Rail[IntRange] {
        val pieces = widened().split(parts as Long);
        return new Rail[IntRange](pieces.size, (i:Long) => pieces(i).min > (Int.MAX_VALUE as Long)
            ? IntRange(max, max - 1n) : IntRange(pieces(i).min as Int, pieces(i).max as Int));
    }

    /** The rectangle with these two sides. */
    public operator this * (that:IntRange):x10.array.DenseIterationSpace_2 = widened() * that.widened();

    /** The integers, upwards. */
    public def iterator():Iterator[Int] = new Counter(min, max);
    /** `min..max`. */
    public def toString():String = min + ".." + max;
    /** Whether `that` is an `IntRange` with the same ends. */
    public def equals(that:Any):Boolean = that instanceof IntRange && this == (that as IntRange);
    /** A hash of the ends. */
    public def hashCode():Int = x10.xrx.Hashes.AS_IN_X10 ? max - min : min * 31n + max;

    private def widened():LongRange = LongRange(min as Long, max as Long);

    private static final class Counter implements Iterator[Int] {
        private var value:Long;
        private val last:Long;

        def this(first:Int, last:Int) {
            value = first as Long;
            this.last = last as Long;
        }

        public def hasNext():Boolean = value <= last;
        public def next():Int = (value++) as Int;
    }
}
