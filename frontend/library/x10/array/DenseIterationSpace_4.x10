package x10.array;

/** All points of rank 4 between two corners, both included. */
public final class DenseIterationSpace_4 extends IterationSpace(4){rect} {
    /** No points. */
    public static val EMPTY:DenseIterationSpace_4 = new DenseIterationSpace_4(0, 0, 0, 0, -1, -1, -1, -1);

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
    /** The least index on axis 3. */
    public val min3:Long;
    /** The greatest index on axis 3. */
    public val max3:Long;

    public def this(min0:Long, min1:Long, min2:Long, min3:Long, max0:Long, max1:Long, max2:Long, max3:Long) {
        super(4, true);
        this.min0 = min0;
        this.max0 = max0;
        this.min1 = min1;
        this.max1 = max1;
        this.min2 = min2;
        this.max2 = max2;
        this.min3 = min3;
        this.max3 = max3;
    }

    public def min(axis:Long):Long {
        if (axis == 0) return min0;
        if (axis == 1) return min1;
        if (axis == 2) return min2;
        if (axis == 3) return min3;
        throw badAxis(axis);
    }

    public def max(axis:Long):Long {
        if (axis == 0) return max0;
        if (axis == 1) return max1;
        if (axis == 2) return max2;
        if (axis == 3) return max3;
        throw badAxis(axis);
    }

    public def isEmpty():Boolean = min0 > max0 || min1 > max1 || min2 > max2 || min3 > max3;
    public def size():Long =
        isEmpty() ? 0 : (max0 - min0 + 1) * (max1 - min1 + 1) * (max2 - min2 + 1) * (max3 - min3 + 1);
    public def iterator():Iterator[Point(4)] = boundingGrid().iterator();
    /** The bounds: `[0..9,0..9,0..9,0..9]`. */
    public def toString():String = boundingGrid().toString();
}
