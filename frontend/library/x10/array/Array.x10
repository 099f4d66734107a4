package x10.array;

import x10.compiler.Inline;
import x10.util.RailUtils;

/** A dense array at one place, indexed from 0 on each axis and stored in row-major order. */
public abstract class Array[T](size:Long) implements Iterable[T], (Point(this.rank()))=>T {
    /** How many axes there are. */
    public abstract property rank():Long;

    /** It always has `size` elements. */
    protected var raw:Rail[T];

    /** `size` zeroed elements. */
    protected def this(size:Long, zero:Boolean) { this(Unsafe.allocRailZeroed[T](size)); }

    /** Keeps its elements in the rail. */
    protected def this(storage:Rail[T]) {
        property(storage.size);
        raw = storage;
    }

    /** Throws `NegativeArraySizeException`. */
    protected static def raiseNegativeArraySizeException():void { throw new NegativeArraySizeException(); }
    /** Throws `ArrayIndexOutOfBoundsException` for the index. */
    protected static def raiseBoundsError(i:Long):void { throw outside(Point.make(i)); }
    protected static def raiseBoundsError(i:Long, j:Long):void { throw outside(Point.make(i, j)); }
    protected static def raiseBoundsError(i:Long, j:Long, k:Long):void { throw outside(Point.make(i, j, k)); }
    protected static def raiseBoundsError(i:Long, j:Long, k:Long, l:Long):void { throw outside(Point.make(i, j, k, l)); }

    static def outside(point:Point):Exception =
        new ArrayIndexOutOfBoundsException("point " + point + " not contained in array");

    /** The indices. */
    public abstract def indices():IterationSpace{self.rank == this.rank(), self.rect};
    /** The element at a point. */
    public abstract operator this(point:Point(this.rank())):T;
    /** Sets the element at a point. */
    public abstract operator this(point:Point(this.rank()))=(value:T):T;

    /** The rail that holds the elements. */
    public final def raw():Rail[T] = raw;
    /** The elements, in row-major order. */
    public def iterator():Iterator[T] = raw.iterator();
    /** Sets every element. */
    public def fill(value:T):void { raw.fill(value); }
    /** Zeroes every element. */
    public def clear(){T haszero}:void { raw.clear(); }

    /** Keeps the elements in another rail of the same size from now on. */
    public final def modifyRaw(storage:Rail[T]):void {
        checkSameSize(storage.size, size);
        raw = storage;
    }

    /** Folds the elements into `unit`, in order. */
    @Inline public final def reduce[U](op:(U, T)=>U, unit:U):U = RailUtils.reduce[T, U](raw, op, unit);

    /** Sets each element of `dst` to `op` of this array's, and gives `dst`. */
    @Inline public final def map[U](dst:Array[U], op:(T)=>U):Array[U] {
        checkSameSize(dst.size, size);
        RailUtils.map[T, U](raw, dst.raw, op);
        return dst;
    }

    /** Sets each element of `dst` to `op` of this array's and `other`'s, and gives `dst`. */
    @Inline public final def map[S, U](other:Array[S], dst:Array[U], op:(T, S)=>U):Array[U] {
        checkSameSize(other.size, size);
        RailUtils.map[T, S, U](raw, other.raw, dst.raw, op);
        return dst;
    }

    /** Exchanges the elements of two arrays of one size, in constant time. */
    public static def swap[T](a:Array[T], b:Array[T]):void {
        val storage = a.raw;
        a.modifyRaw(b.raw);
        b.raw = storage;
    }

    /** Copies an array into one of the same size. */
    public static def copy[T](src:Array[T], dst:Array[T]):void { Rail.copy[T](src.raw, dst.raw); }

    /** Copies `count` elements, between offsets in row-major order. */
    public static def copy[T](src:Array[T], srcIndex:Long, dst:Array[T], dstIndex:Long, count:Long):void {
        Rail.copy[T](src.raw, srcIndex, dst.raw, dstIndex, count);
    }

    /** The product of two extents, if both are valid and it fits. */
    static def area(a:Long, b:Long):Long {
        if (a < 0 || b < 0) throw new NegativeArraySizeException();
        if (b > 0 && a > Long.MAX_VALUE / b) throw new OutOfMemoryError("the array is too large");
        return a * b;
    }

    static def viewed[T](storage:Rail[T], size:Long):Rail[T] {
        if (storage.size != size) throw new IllegalOperationException("size mismatch: " + size + " != " + storage.size);
        return storage;
    }

    /** At most `limit` elements. `;` ends a row of the given length, and `;;` a plane or a block; 0 if there is none. */
    final def describe(limit:Long, row:Long, plane:Long, block:Long):String {
        val shown = Math.max(0, Math.min(size, limit));
        val text = new x10.util.StringBuilder();
        for (count in 1..shown) {
            text.add(String.valueOf[T](raw(count - 1)));
            val endsPlane = plane > 0 && count % plane == 0;
            if (count % row == 0) text.add(endsPlane ? ";; " : "; ");
            else if (count < shown) text.add(", ");
            if (endsPlane && block > 0) text.add(count % block == 0 ? ";; " : "; ");
        }
        return "[" + text.result() + x10.xrx.Listing.omitted(size - shown) + "]";
    }

    private static def checkSameSize(a:Long, b:Long):void {
        if (a != b) throw new IllegalArgumentException("size mismatch");
    }
}
