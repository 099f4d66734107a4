package x10.array;

/** All points of rank 1 between two corners, both included. */
public final class DenseIterationSpace_1 extends IterationSpace(1){rect} {
    /** No points. */
    public static val EMPTY:DenseIterationSpace_1 = new DenseIterationSpace_1(0, -1);

    public val min:Long;
    public val max:Long;

    public def this(min:Long, max:Long) {
        super(1, true);
        this.min = min;
        this.max = max;
    }

    /** Lets a range stand for a space. */
    public static operator (range:LongRange):DenseIterationSpace_1 = new DenseIterationSpace_1(range.min, range.max);

    /** The space with one more axis. */
    public operator this * (that:LongRange):DenseIterationSpace_2 =
        new DenseIterationSpace_2(min, that.min, max, that.max);

    public def min(axis:Long):Long {
        if (axis == 0) return min;
        throw badAxis(axis);
    }

    public def max(axis:Long):Long {
        if (axis == 0) return max;
        throw badAxis(axis);
    }

    public def isEmpty():Boolean = min > max;
    public def size():Long = isEmpty() ? 0 : (max - min + 1);
    public def iterator():Iterator[Point(1)] = boundingGrid().iterator();
    /** The bounds: `[0..9]`. */
    public def toString():String = boundingGrid().toString();
}
