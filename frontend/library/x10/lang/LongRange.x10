package x10.lang;

import x10.xrx.Model;

/** The integers from `min` to `max`, both included: `a..b`. It is empty if `min > max`. */
public struct LongRange(min:Long, max:Long) implements Iterable[Long] {
    public def this(min:Long, max:Long) { property(min, max); }

    public static operator (range:IntRange):LongRange = LongRange(range.min as Long, range.max as Long);

    /** `parts` consecutive ranges that cover this one. Their sizes differ by at most one, the longer first. */
    public def split(parts:Long):Rail[LongRange] {
        val pieces = new Rail[LongRange](parts);
        for (i in 0..(parts - 1)) pieces(i) = block(i, parts);
        return pieces;
    }

    /** `split(parts)(index)`. */
    @Model("block") public def block(index:Long, parts:Long):LongRange {
        if (min > max) return LongRange(min, min - 1);
        // The size itself may not fit, even unsigned.
        val span = (max - min) as ULong;
        val share = (span / (parts as ULong)) as Long;
        val longer = ((span % (parts as ULong)) as Long) + 1;
        if (share == 0 && index >= longer && max == Long.MAX_VALUE) return LongRange(max, max - 1);
        val first = min + index * share + Math.min(index, longer);
        return LongRange(first, index < longer ? first + share : first + share - 1);
    }

    /** The rectangle with these two sides. */
    public operator this * (that:LongRange):x10.array.DenseIterationSpace_2 =
        new x10.array.DenseIterationSpace_2(min, that.min, max, that.max);

    /** The integers, upwards. */
    public def iterator():Iterator[Long] = new Counter(min, max);
    /** `min..max`. */
    public def toString():String = min + ".." + max;
    /** Whether `that` is a `LongRange` with the same ends. */
    public def equals(that:Any):Boolean = that instanceof LongRange && this == (that as LongRange);
    /** A hash of the ends. */
    public def hashCode():Int = x10.xrx.Hashes.AS_IN_X10 ? (max - min).hashCode() : min.hashCode() * 31n + max.hashCode();

    private static final class Counter implements Iterator[Long] {
        private var value:Long;
        private val last:Long;
        private var more:Boolean;

        def this(first:Long, last:Long) {
            value = first;
            this.last = last;
            more = first <= last;
        }

        public def hasNext():Boolean = more;

        public def next():Long {
            more = value < last;
            return value++;
        }
    }
}
