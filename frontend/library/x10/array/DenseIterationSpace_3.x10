package x10.array;

/** All points of rank 3 between two corners, both included. */
public final class DenseIterationSpace_3 extends IterationSpace(3){rect} {
    /** No points. */
    public static val EMPTY:DenseIterationSpace_3 = new DenseIterationSpace_3(0, 0, 0, -1, -1, -1);

    /** The least index on axis 0. */
    public val min0:Long;
    /** The greatest index on axis 0. */
    public val max0:Long;
    /** The least index on axis 1. */
    public val min1:Long;
    /** The greatest index on axis 1. */
    public val max1:Long;
    /** The least index on axis 2. */
    public val min2:Long;
    /** The greatest index on axis 2. */
    public val max2:Long;

    public def this(min0:Long, min1:Long, min2:Long, max0:Long, max1:Long, max2:Long) {
        super(3, true);
        this.min0 = min0;
        this.max0 = max0;
        this.min1 = min1;
        this.max1 = max1;
        this.min2 = min2;
        this.max2 = max2;
    }

    /** The space with one more axis. */
    public operator this * (that:LongRange):DenseIterationSpace_4 =
        new DenseIterationSpace_4(min0, min1, min2, that.min, max0, max1, max2, that.max);

    public def min(axis:Long):Long {
        if (axis == 0) return min0;
        if (axis == 1) return min1;
        if (axis == 2) return min2;
        throw badAxis(axis);
    }

    public def max(axis:Long):Long {
        if (axis == 0) return max0;
        if (axis == 1) return max1;
        if (axis == 2) return max2;
        throw badAxis(axis);
    }

    public def isEmpty():Boolean = min0 > max0 || min1 > max1 || min2 > max2;
    public def size():Long =
        isEmpty() ? 0 : (max0 - min0 + 1) * (max1 - min1 + 1) * (max2 - min2 + 1);
    public def iterator():Iterator[Point(3)] = boundingGrid().iterator();
    /** The bounds: `[0..9,0..9,0..9]`. */
    public def toString():String = boundingGrid().toString();
}
