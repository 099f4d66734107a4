package x10.util;

import x10.compiler.NoInline;
import x10.xrx.Intrinsics;
import x10.xrx.Listing;
import x10.xrx.Model;

/** Elements indexed from 0, with room that grows as they are added. */
@Model("collection")
public final class GrowableRail[T] {
    private var items:Rail[T];
    private var count:Long = 0;

    @Model("growable")
    public def this() { this(0); }
    /** Starts empty, with room for `capacity` elements. */
    @Model("growable")
    public def this(capacity:Long) { items = Unsafe.allocRailZeroed[T](capacity); }

    /** How many elements there are. */
    public def size():Long = count;
    /** Whether there are none. */
    public def isEmpty():Boolean = count == 0;
    /** How many elements there is room for. */
    @Model("room")
    public def capacity():Long = items.size;

    /** The element at an index. */
    public operator this(index:Long):T {
        Intrinsics.checkBounds(index, count);
        return items(index);
    }

    /** Replaces the element at an index. An index just past the end appends. */
    public operator this(index:Long)=(value:T):void {
        if (index == count) add(value);
        else replace(index, value);
    }

    private def replace(index:Long, value:T):void {
        Intrinsics.checkBounds(index, count);
        items(index) = value;
    }

    /** Whether an element equals the value. */
    public def contains(value:T):Boolean {
        for (i in 0..(count - 1)) {
            if (same[T](value, items(i))) return true;
        }
        return false;
    }

    /** Appends an element. */
    @Model("gives")
    public def add(value:T):void {
        val index = count;
        if (index == items.size) grow(index + 1);
        items(index) = value;
        count = index + 1;
    }

    /** Appends the elements of a rail. */
    public def addAll(values:Rail[T]):void { insert(count, values); }
    /** Appends the elements of another. */
    public def addAll(values:GrowableRail[T]):void { insert(count, values.toRail()); }

    /** Inserts elements, the first of which gets this index. */
    public def insert(index:Long, values:Rail[T]):void {
        if (index > count) throw new UnsupportedOperationException("index " + index + " is past the end, " + count);
        openGap(index, values.size);
        Rail.copy[T](values, 0, items, index, values.size);
    }

    /** Removes the last element, and gives it. */
    @Model("takes")
    public def removeLast():T {
        val last = this(count - 1);
        items(--count) = Intrinsics.zero[T]();
        return last;
    }

    /** Removes the elements from `first` to `last`, both included, and gives them. */
    public def moveSectionToRail(first:Long, last:Long):Rail[T] {
        if (last < first) return new Rail[T]();
        Rail.checkRange(first, last - first + 1, count);
        val section = Rail.section[T](items, first, last - first + 1);
        closeGap(first, section.size);
        return section;
    }

    /** Removes every element. */
    public def clear():void { closeGap(0, count); }
    /** A new rail of the elements. */
    public def toRail():Rail[T] = Rail.section[T](items, 0, count);
    /** The first ten elements: `[1,2,3]`. */
    public def toString():String = Listing.of[T](items, count, Listing.LIMIT);

    /** Makes room for at least `capacity` elements. */
    @Model("room")
    public def grow(capacity:Long):void {
        if (capacity > items.size) items = grown[T](items, count, capacity);
    }

    /** Gives back the room beyond `capacity` elements, and drops the elements that were there. */
    public def shrink(capacity:Long):void {
        if (capacity >= items.size) return;
        items = moved[T](items, Math.min(count, capacity), capacity);
        count = Math.min(count, capacity);
    }

    private def openGap(index:Long, length:Long):void {
        Intrinsics.checkBounds(index, count + 1);
        grow(count + length);
        Rail.copy[T](items, index, items, index + length, count - index);
        count += length;
    }

    private def closeGap(index:Long, length:Long):void {
        Rail.copy[T](items, index + length, items, index, count - index - length);
        count -= length;
        Unsafe.clearRail[T](items, count, length);
    }

    /** `equals`, where either may be null. */
    static def same[T](a:T, b:T):Boolean = a == b || (!Intrinsics.isNull[T](a) && a.equals(b));

    /** The first elements in a larger rail. Being static, the rare call does not make the caller's object escape. */
    @NoInline static def grown[T](items:Rail[T], count:Long, needed:Long):Rail[T] =
        moved[T](items, count, Math.max(needed, Math.max(8, 2 * items.size)));

    static def moved[T](items:Rail[T], count:Long, capacity:Long):Rail[T] {
        val room = Intrinsics.railNew[T](capacity);
        Rail.copy[T](items, 0, room, 0, count);
        return room;
    }
}
