package x10.array;

import x10.compiler.Inline;
import x10.xrx.Intrinsics;

/** A dense array with three axes. */
public final class Array_3[T](numElems_1:Long, numElems_2:Long, numElems_3:Long)
        extends Array[T]{this.rank() == 3} implements (Long, Long, Long)=>T {
    public property rank():Long = 3;

    /** Zeros, with these extents. */
    public def this(m:Long, n:Long, p:Long) { this(Unsafe.allocRailZeroed[T](area(area(m, n), p)), m, n, p); }

    /** The same value everywhere. */
    public def this(m:Long, n:Long, p:Long, init:T) { this(new Rail[T](area(area(m, n), p), init), m, n, p); }

    /** `init` of each index, computed in row-major order. */
    @Inline public def this(m:Long, n:Long, p:Long, init:(Long, Long, Long)=>T) {
        this(Unsafe.allocRailZeroed[T](area(area(m, n), p)), m, n, p);
        for (i in 0..(m - 1)) {
            for (j in 0..(n - 1)) {
                for (k in 0..(p - 1)) {
                    raw((i * n + j) * p + k) = init(i, j, k);
                }
            }
        }
    }

    /** The elements of another array. */
    public def this(source:Array_3[T]) {
        this(new Rail[T](source.raw), source.numElems_1, source.numElems_2, source.numElems_3);
    }

    private def this(storage:Rail[T], m:Long, n:Long, p:Long) {
        super(storage);
        property(m, n, p);
    }

    /** An array that keeps its elements in the rail. */
    public static def makeView[T](storage:Rail[T], m:Long, n:Long, p:Long):Array_3[T] =
        new Array_3[T](viewed[T](storage, area(area(m, n), p)), m, n, p);

    /** An element. */
    @Inline public operator this(i:Long, j:Long, k:Long):T {
        Intrinsics.checkBounds(i, numElems_1);
        Intrinsics.checkBounds(j, numElems_2);
        Intrinsics.checkBounds(k, numElems_3);
        return Intrinsics.railLoad[T](raw, offset(i, j, k));
    }

    /** Sets an element. */
    @Inline public operator this(i:Long, j:Long, k:Long)=(value:T):T {
        Intrinsics.checkBounds(i, numElems_1);
        Intrinsics.checkBounds(j, numElems_2);
        Intrinsics.checkBounds(k, numElems_3);
        Intrinsics.railStore[T](raw, offset(i, j, k), value);
        return value;
    }

    public operator this(point:Point(3)):T {
        Point.checkRank(point.rank, 3);
        return this(point(0), point(1), point(2));
    }

    public operator this(point:Point(3))=(value:T):T {
        Point.checkRank(point.rank, 3);
        return this(point(0), point(1), point(2)) = value;
    }

    public def indices():DenseIterationSpace_3 =
        new DenseIterationSpace_3(0, 0, 0, numElems_1 - 1, numElems_2 - 1, numElems_3 - 1);

    /** Where an element is in `raw()`. */
    @Inline public def offset(i:Long, j:Long, k:Long):Long = (i * numElems_2 + j) * numElems_3 + k;
    /** The first ten elements, with `;` between rows. */
    public def toString():String = toString(x10.xrx.Listing.LIMIT);
    /** At most `limit` elements. */
    public def toString(limit:Long):String = describe(limit, numElems_3, numElems_2 * numElems_3, 0);
}
