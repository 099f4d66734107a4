package x10.array;

import x10.compiler.Inline;
import x10.xrx.Intrinsics;

/** A dense array with one axis. */
public final class Array_1[T]
        extends Array[T]{this.rank() == 1} implements (Long)=>T {
    public property rank():Long = 1;

    /** Zeros, with this extent. */
    public def this(n:Long){T haszero} { this(Unsafe.allocRailZeroed[T](n)); }

    /** The same value everywhere. */
    public def this(n:Long, init:T) { this(new Rail[T](n, init)); }

    /** `init` of each index, computed in row-major order. */
    @Inline public def this(n:Long, init:(Long)=>T) {
        this(Unsafe.allocRailZeroed[T](n));
        for (i in 0..(n - 1)) {
            raw(i) = init(i);
        }
    }

    /** The elements of another array. */
    public def this(source:Array_1[T]) {
        this(new Rail[T](source.raw));
    }

    private def this(storage:Rail[T]) {
        super(storage);
    }

    /** An array that keeps its elements in the rail. */
    public static def makeView[T](storage:Rail[T]):Array_1[T] =
        new Array_1[T](storage);

    /** An element. */
    @Inline public operator this(i:Long):T {
        Intrinsics.checkBounds(i, size);
        return Intrinsics.railLoad[T](raw, i);
    }

    /** Sets an element. */
    @Inline public operator this(i:Long)=(value:T):T {
        Intrinsics.checkBounds(i, size);
        Intrinsics.railStore[T](raw, i, value);
        return value;
    }

    public operator this(point:Point(1)):T {
        Point.checkRank(point.rank, 1);
        return this(point(0));
    }

    public operator this(point:Point(1))=(value:T):T {
        Point.checkRank(point.rank, 1);
        return this(point(0)) = value;
    }

    public def indices():DenseIterationSpace_1 =
        new DenseIterationSpace_1(0, size - 1);

    /** The first ten elements: `[1,2,3]`. */
    public def toString():String = raw.toString();
}
