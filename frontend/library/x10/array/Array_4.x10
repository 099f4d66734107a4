package x10.array;

import x10.compiler.Inline;
import x10.xrx.Intrinsics;

/** A dense array with four axes. */
public final class Array_4[T](numElems_1:Long, numElems_2:Long, numElems_3:Long, numElems_4:Long)
        extends Array[T]{this.rank() == 4} implements (Long, Long, Long, Long)=>T {
    public property rank():Long = 4;

    /** Zeros, with these extents. */
    public def this(m:Long, n:Long, p:Long, q:Long) {
        this(Unsafe.allocRailZeroed[T](area(area(area(m, n), p), q)), m, n, p, q);
    }

    /** The same value everywhere. */
    public def this(m:Long, n:Long, p:Long, q:Long, init:T) {
        this(new Rail[T](area(area(area(m, n), p), q), init), m, n, p, q);
    }

    /** `init` of each index, computed in row-major order. */
    @Inline public def this(m:Long, n:Long, p:Long, q:Long, init:(Long, Long, Long, Long)=>T) {
        this(Unsafe.allocRailZeroed[T](area(area(area(m, n), p), q)), m, n, p, q);
        for (i in 0..(m - 1)) {
            for (j in 0..(n - 1)) {
                for (k in 0..(p - 1)) {
                    for (l in 0..(q - 1)) {
                        raw(((i * n + j) * p + k) * q + l) = init(i, j, k, l);
                    }
                }
            }
        }
    }

    /** The elements of another array. */
    public def this(source:Array_4[T]) {
        this(new Rail[T](source.raw), source.numElems_1, source.numElems_2, source.numElems_3, source.numElems_4);
    }

    private def this(storage:Rail[T], m:Long, n:Long, p:Long, q:Long) {
        super(storage);
        property(m, n, p, q);
    }

    /** An array that keeps its elements in the rail. */
    public static def makeView[T](storage:Rail[T], m:Long, n:Long, p:Long, q:Long):Array_4[T] =
        new Array_4[T](viewed[T](storage, area(area(area(m, n), p), q)), m, n, p, q);

    /** An element. */
    @Inline public operator this(i:Long, j:Long, k:Long, l:Long):T {
        Intrinsics.checkBounds(i, numElems_1);
        Intrinsics.checkBounds(j, numElems_2);
        Intrinsics.checkBounds(k, numElems_3);
        Intrinsics.checkBounds(l, numElems_4);
        return Intrinsics.railLoad[T](raw, offset(i, j, k, l));
    }

    /** Sets an element. */
    @Inline public operator this(i:Long, j:Long, k:Long, l:Long)=(value:T):T {
        Intrinsics.checkBounds(i, numElems_1);
        Intrinsics.checkBounds(j, numElems_2);
        Intrinsics.checkBounds(k, numElems_3);
        Intrinsics.checkBounds(l, numElems_4);
        Intrinsics.railStore[T](raw, offset(i, j, k, l), value);
        return value;
    }

    public operator this(point:Point(4)):T {
        Point.checkRank(point.rank, 4);
        return this(point(0), point(1), point(2), point(3));
    }

    public operator this(point:Point(4))=(value:T):T {
        Point.checkRank(point.rank, 4);
        return this(point(0), point(1), point(2), point(3)) = value;
    }

    public def indices():DenseIterationSpace_4 =
        new DenseIterationSpace_4(0, 0, 0, 0, numElems_1 - 1, numElems_2 - 1, numElems_3 - 1, numElems_4 - 1);

    /** Where an element is in `raw()`. */
    @Inline public def offset(i:Long, j:Long, k:Long, l:Long):Long =
        ((i * numElems_2 + j) * numElems_3 + k) * numElems_4 + l;
    /** The first ten elements, with `;` between rows. */
    public def toString():String = toString(x10.xrx.Listing.LIMIT);
    /** At most `limit` elements. */
    public def toString(limit:Long):String =
        describe(limit, numElems_4, numElems_3 * numElems_4, numElems_2 * numElems_3 * numElems_4);
}
