package x10.array;

import x10.compiler.Inline;
import x10.xrx.Intrinsics;

/** A dense array with two axes. */
public final class Array_2[T](numElems_1:Long, numElems_2:Long)
        extends Array[T]{this.rank() == 2} implements (Long, Long)=>T {
    public property rank():Long = 2;

    /** Zeros, with these extents. */
    public def this(m:Long, n:Long) { this(Unsafe.allocRailZeroed[T](area(m, n)), m, n); }

    /** The same value everywhere. */
    public def this(m:Long, n:Long, init:T) { this(new Rail[T](area(m, n), init), m, n); }

    /** `init` of each index, computed in row-major order. */
    @Inline public def this(m:Long, n:Long, init:(Long, Long)=>T) {
        this(Unsafe.allocRailZeroed[T](area(m, n)), m, n);
        for (i in 0..(m - 1)) {
            for (j in 0..(n - 1)) {
                raw(i * n + j) = init(i, j);
            }
        }
    }

    /** The elements of another array. */
    public def this(source:Array_2[T]) {
        this(new Rail[T](source.raw), source.numElems_1, source.numElems_2);
    }

    private def this(storage:Rail[T], m:Long, n:Long) {
        super(storage);
        property(m, n);
    }

    /** An array that keeps its elements in the rail. */
    public static def makeView[T](storage:Rail[T], m:Long, n:Long):Array_2[T] =
        new Array_2[T](viewed[T](storage, area(m, n)), m, n);

    /** An element. */
    @Inline public operator this(i:Long, j:Long):T {
        Intrinsics.checkBounds(i, numElems_1);
        Intrinsics.checkBounds(j, numElems_2);
        return Intrinsics.railLoad[T](raw, offset(i, j));
    }

    /** Sets an element. */
    @Inline public operator this(i:Long, j:Long)=(value:T):T {
        Intrinsics.checkBounds(i, numElems_1);
        Intrinsics.checkBounds(j, numElems_2);
        Intrinsics.railStore[T](raw, offset(i, j), value);
        return value;
    }

    public operator this(point:Point(2)):T {
        Point.checkRank(point.rank, 2);
        return this(point(0), point(1));
    }

    public operator this(point:Point(2))=(value:T):T {
        Point.checkRank(point.rank, 2);
        return this(point(0), point(1)) = value;
    }

    public def indices():DenseIterationSpace_2 =
        new DenseIterationSpace_2(0, 0, numElems_1 - 1, numElems_2 - 1);

    /** Where an element is in `raw()`. */
    @Inline public def offset(i:Long, j:Long):Long = i * numElems_2 + j;
    /** The first ten elements, with `;` between rows. */
    public def toString():String = toString(x10.xrx.Listing.LIMIT);
    /** At most `limit` elements. */
    public def toString(limit:Long):String = describe(limit, numElems_2, 0, 0);
}
