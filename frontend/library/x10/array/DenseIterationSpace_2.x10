package x10.array;

/** All points of rank 2 between two corners, both included. */
public final class DenseIterationSpace_2 extends IterationSpace(2){rect} {
    /** No points. */
    public static val EMPTY:DenseIterationSpace_2 = new DenseIterationSpace_2(0, 0, -1, -1);

    /** The least index on axis 0. */
    public val min0:Long;
    /** The greatest index on axis 0. */
    public val max0:Long;
    /** The least index on axis 1. */
    public val min1:Long;
    /** The greatest index on axis 1. */
    public val max1:Long;

    public def this(min0:Long, min1:Long, max0:Long, max1:Long) {
        super(2, true);
        this.min0 = min0;
        this.max0 = max0;
        this.min1 = min1;
        this.max1 = max1;
    }

    /** The space with one more axis. */
    public operator this * (that:LongRange):DenseIterationSpace_3 =
        new DenseIterationSpace_3(min0, min1, that.min, max0, max1, that.max);

    public def min(axis:Long):Long {
        if (axis == 0) return min0;
        if (axis == 1) return min1;
        throw badAxis(axis);
    }

    public def max(axis:Long):Long {
        if (axis == 0) return max0;
        if (axis == 1) return max1;
        throw badAxis(axis);
    }

    public def isEmpty():Boolean = min0 > max0 || min1 > max1;
    public def size():Long = isEmpty() ? 0 : (max0 - min0 + 1) * (max1 - min1 + 1);
    public def iterator():Iterator[Point(2)] = boundingGrid().iterator();
    /** The bounds: `[0..9,0..9]`. */
    public def toString():String = boundingGrid().toString();
}
