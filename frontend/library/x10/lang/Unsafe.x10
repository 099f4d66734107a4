package x10.lang;

import x10.compiler.Inline;
import x10.xrx.Intrinsics;

/** Operations that skip the language's checks. */
public final class Unsafe {
    /** A rail of any element type, to be written before it is read. */
    public static def allocRailUninitialized[T](size:Long):Rail[T] = allocRailZeroed[T](size);
    /** A zeroed rail, even of a type that has no zero. */
    public static def allocRailZeroed[T](size:Long):Rail[T] = Intrinsics.railNew[T](Rail.checkSize(size));
    /** Zeroes a rail, even of a type that has no zero. */
    public static def clearRail[T](rail:Rail[T]):void { Intrinsics.railClear[T](rail, 0, rail.size); }

    /** Zeroes `count` elements from `start`, even of a type that has no zero. */
    public static def clearRail[T](rail:Rail[T], start:Long, count:Long):void {
        Rail.checkRange(start, count, rail.size);
        Intrinsics.railClear[T](rail, start, count);
    }

    /** An element, with no test of the rail or the index. */
    @Inline public static def uncheckedRailApply[T](rail:Rail[T], index:Long):T = Intrinsics.railLoad[T](rail, index);

    /** Sets an element, with no test of the rail or the index. */
    @Inline public static def uncheckedRailSet[T](rail:Rail[T], index:Long, value:T):T {
        Intrinsics.railStore[T](rail, index, value);
        return value;
    }

    /** Does nothing: the collector frees the object. */
    public static def dealloc[T](value:T){T isref}:void {}

    /** The rail that `place` took from a congruent allocator in the same turn as this place took `rail`. */
    public static def getCongruentSibling[T](rail:Rail[T], place:Place):GlobalRail[T] =
        x10.xrx.Runtime.MemoryAllocator.sibling[T](rail, place);
}
