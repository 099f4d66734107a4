package x10.lang;

import x10.compiler.Inline;
import x10.xrx.Intrinsics;
import x10.xrx.Listing;

/** A fixed number of elements at one place, indexed from 0. */
public final class Rail[T](size:Long) implements Iterable[T], (Long)=>T {
    /** The indices. */
    public property range():LongRange = 0..(size - 1);

    /** No elements. */
    public def this() { property(0); }

    /** `size` zeros. */
    public def this(size:Long){T haszero} { property(checkSize(size)); }

    /** `size` times the same value. */
    public def this(size:Long, init:T) {
        property(checkSize(size));
        for (i in 0..(size - 1)) Intrinsics.railStore[T](this, i, init);
    }

    /** `init(i)` at each index `i`, computed in order. */
    @Inline public def this(size:Long, init:(Long)=>T) {
        property(checkSize(size));
        for (i in 0..(size - 1)) Intrinsics.railStore[T](this, i, init(i));
    }

    /** The elements of another rail. */
    public def this(source:Rail[T]) {
        property(source.size);
        Intrinsics.railCopy[T](source, 0, this, 0, source.size);
    }

    /** `size` zeros, from an allocator. */
    public def this(size:Long, allocator:x10.xrx.Runtime.MemoryAllocator){T haszero} {
        property(checkSize(size));
        allocator.adopt(this);
    }

    /** The element at an index. */
    @Inline public operator this(index:Long):T {
        Intrinsics.checkBounds(index, size);
        return Intrinsics.railLoad[T](this, index);
    }

    /** Sets the element at an index. */
    @Inline public operator this(index:Long)=(value:T):T {
        Intrinsics.checkBounds(index, size);
        Intrinsics.railStore[T](this, index, value);
        return value;
    }

    /** Sets every element. */
    public def fill(value:T):void {
        for (i in 0..(size - 1)) Intrinsics.railStore[T](this, i, value);
    }

    /** Zeroes every element. */
    public def clear(){T haszero}:void { Intrinsics.railClear[T](this, 0, size); }

    /** Zeroes `count` elements, from `start`. */
    public def clear(start:Long, count:Long){T haszero}:void {
        checkRange(start, count, size);
        Intrinsics.railClear[T](this, start, count);
    }

    /** The elements, in order. */
    public def iterator():Iterator[T] = new RailIterator[T](this);
    /** The first ten elements: `[1,2,3]`. */
    public def toString():String = toString(Listing.LIMIT);
    /** At most `limit` elements. */
    public def toString(limit:Long):String = Listing.of[T](this, size, limit);

    /** Copies a rail into one of the same size. */
    public static def copy[T](src:Rail[T], dst:Rail[T]):void {
        if (src.size != dst.size) throw new IllegalArgumentException("the rails differ in size");
        Intrinsics.railCopy[T](src, 0, dst, 0, src.size);
    }

    /** Copies `count` elements. The two ranges may overlap. */
    public static def copy[T](src:Rail[T], srcIndex:Long, dst:Rail[T], dstIndex:Long, count:Long):void {
        checkRange(srcIndex, count, src.size);
        checkRange(dstIndex, count, dst.size);
        Intrinsics.railCopy[T](src, srcIndex, dst, dstIndex, count);
    }

    /** Starts a copy to a rail of any place. The enclosing `finish` waits for it. */
    public static def asyncCopy[T](src:Rail[T], srcIndex:Long, dst:GlobalRail[T], dstIndex:Long, count:Long):void {
        checkRange(dstIndex, count, dst.size);
        if (copyDirectly[T](src, srcIndex, dst, dstIndex, count, true)) return;
        val part = section[T](src, srcIndex, count);
        async put[T](part, dst, dstIndex);
    }

    /** Starts a copy from a rail of any place. The enclosing `finish` waits for it. */
    public static def asyncCopy[T](src:GlobalRail[T], srcIndex:Long, dst:Rail[T], dstIndex:Long, count:Long):void {
        checkRange(srcIndex, count, src.size);
        checkRange(dstIndex, count, dst.size);
        async if (!copyDirectly[T](dst, dstIndex, src, srcIndex, count, false)) {
            Intrinsics.railCopy[T](fetch[T](src, srcIndex, count), 0, dst, dstIndex, count);
        }
    }

    /** Starts a copy that no `finish` waits for. When it is done, `notifier` runs at the place of `dst`. */
    public static def uncountedCopy[T](src:Rail[T], srcIndex:Long, dst:GlobalRail[T], dstIndex:Long, count:Long,
            notifier:()=>void):void {
        checkRange(dstIndex, count, dst.size);
        val part = section[T](src, srcIndex, count);
        @x10.compiler.Uncounted async at (dst.home()) {
            copy[T](part, 0, dst(), dstIndex, count);
            if (notifier != null) notifier();
        }
    }

    /** Starts a copy that no `finish` waits for. When it is done, `notifier` runs here. */
    public static def uncountedCopy[T](src:GlobalRail[T], srcIndex:Long, dst:Rail[T], dstIndex:Long, count:Long,
            notifier:()=>void):void {
        checkRange(srcIndex, count, src.size);
        checkRange(dstIndex, count, dst.size);
        @x10.compiler.Uncounted async {
            Intrinsics.railCopy[T](fetch[T](src, srcIndex, count), 0, dst, dstIndex, count);
            if (notifier != null) notifier();
        }
    }

    /** A new rail of `count` elements of `src`, from `start`. */
    public static def section[T](src:Rail[T], start:Long, count:Long):Rail[T] {
        checkRange(start, count, src.size);
        val part = Intrinsics.railNew[T](count);
        Intrinsics.railCopy[T](src, start, part, 0, count);
        return part;
    }

    /** Throws `ArrayIndexOutOfBoundsException` unless `count` indices from `start` lie within `size`. */
    public static def checkRange(start:Long, count:Long, size:Long):void {
        if (start < 0 || count < 0 || count > size - start) throw badRange(start, count, size);
    }

    /** Copies straight from rail to rail, and waits, where the runtime finds that quicker. */
    private static def copyDirectly[T](local:Rail[T], index:Long, remote:GlobalRail[T], remoteIndex:Long, count:Long,
            outwards:Boolean):Boolean {
        checkRange(index, count, local.size);
        return x10.xrx.Cluster.takes[T](local)
            && x10.xrx.Cluster.copy[T](local, index, remote.rail.handle, remoteIndex, count, outwards);
    }

    private static def put[T](part:Rail[T], dst:GlobalRail[T], start:Long):void {
        if (dst.home() == here) copy[T](part, 0, dst(), start, part.size);
        else at (dst.home()) copy[T](part, 0, dst(), start, part.size);
    }

    private static def fetch[T](src:GlobalRail[T], start:Long, count:Long):Rail[T] {
        if (src.home() == here) return section[T](src(), start, count);
        return at (src.home()) section[T](src(), start, count);
    }

    static def checkSize(size:Long):Long {
        if (size < 0) throw badSize(size);
        return size;
    }

    private static def badSize(size:Long):Exception = new NegativeArraySizeException(size.toString());

    private static def badRange(start:Long, count:Long, size:Long):Exception =
        new ArrayIndexOutOfBoundsException(count + " elements from index " + start + " do not fit in size " + size);
}
