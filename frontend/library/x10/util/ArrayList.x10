package x10.util;

import x10.xrx.Intrinsics;
import x10.xrx.Listing;
import x10.xrx.Model;

/** A list in one growing rail. Indexing and appending take constant time. */
@Model("collection")
public class ArrayList[T] extends AbstractCollection[T] implements List[T] {
    // These are as in a `GrowableRail`. Holding one would put another cache miss before each element.
    private var items:Rail[T];
    private var count:Long = 0;

    @Model("growable")
    public def this() { this(0); }
    /** Starts empty, with room for `capacity` elements. */
    @Model("growable")
    public def this(capacity:Long) { items = Unsafe.allocRailZeroed[T](capacity); }

    /** A new list of the values. */
    public static def make[T](values:Container[T]):ArrayList[T] {
        val list = new ArrayList[T](values.size());
        for (value in values) list.add(value);
        return list;
    }

    public def size():Long = count;
    public def isEmpty():Boolean = count == 0;
    public def contains(value:T):Boolean = firstIndexOf(0, value) >= 0;
    public operator this(index:Long):T = element(index);
    /** The element at an index. */
    public def get(index:Long):T = element(index);
    public def getFirst():T = element(0);
    public def getLast():T = element(count - 1);
    /** Replaces the element at an index. */
    public operator this(index:Long)=(value:T):T = set(value, index);

    /** Replaces the element at an index, and gives the value. An index just past the end appends. */
    public def set(value:T, index:Long):T {
        if (index == count) append(value);
        else replace(index, value);
        return value;
    }

    /** Appends an element, and gives true. */
    @Model("gives")
    public def add(value:T):Boolean {
        append(value);
        return true;
    }

    /** Appends the elements of a rail, and gives true. */
    public def addAll(values:Rail[T]):Boolean {
        val end = count;
        openGap(end, values.size);
        Rail.copy[T](values, 0, items, end, values.size);
        return true;
    }

    public def addBefore(index:Long, value:T):void {
        openGap(index, 1);
        replace(index, value);
    }

    public def remove(value:T):Boolean {
        val index = indexOf(value);
        if (index >= 0) closeGap(index, 1);
        return index >= 0;
    }

    @Model("takes")
    public def removeAt(index:Long):T {
        val value = element(index);
        closeGap(index, 1);
        return value;
    }

    public def removeAllWhere(test:(T)=>Boolean):Boolean {
        val before = Rail.section[T](items, 0, count);
        val doomed = new Rail[Boolean](before.size, (i:Long) => test(before(i)));
        closeGap(0, count);
        for (i in 0..(before.size - 1)) {
            if (!doomed(i)) append(before(i));
        }
        return count < before.size;
    }

    public def removeFirst():T = removeAt(0);
    @Model("takes")
    public def removeLast():T = takeLast();
    public def clear():void { closeGap(0, count); }

    /** Removes the elements from `first` to `last`, both included, and gives them. */
    public def moveSectionToRail(first:Long, last:Long):Rail[T] {
        if (last < first) return new Rail[T]();
        Rail.checkRange(first, last - first + 1, count);
        val section = Rail.section[T](items, first, last - first + 1);
        closeGap(first, section.size);
        return section;
    }

    /** Drops elements from the end, or appends zeros, until there are `newSize`. */
    public def resize(newSize:Long){T haszero}:void { resize(newSize, Zero.get[T]()); }

    /** Drops elements from the end, or appends the value, until there are `newSize`. */
    public def resize(newSize:Long, value:T):void {
        while (count > newSize) takeLast();
        makeRoom(newSize);
        while (count < newSize) append(value);
    }

    public def indexOf(value:T):Long = indexOf(0, value);
    public def lastIndexOf(value:T):Long = lastIndexOf(count - 1, value);

    public def indexOf(from:Long, value:T):Long = firstIndexOf(from, value);

    private def firstIndexOf(from:Long, value:T):Long {
        for (i in Math.max(from, 0)..(count - 1)) {
            if (GrowableRail.same[T](value, element(i))) return i;
        }
        return -1;
    }

    public def lastIndexOf(from:Long, value:T):Long {
        for (var i:Long = Math.min(from, count - 1); i >= 0; i--) {
            if (GrowableRail.same[T](value, element(i))) return i;
        }
        return -1;
    }

    public def reverse():void {
        val last = count - 1;
        for (i in 0..(count / 2 - 1)) {
            val front = element(i);
            replace(i, element(last - i));
            replace(last - i, front);
        }
    }

    /** Sorts the elements, least first. Equal ones keep their order. */
    public def sort(){T <: Comparable[T]}:void { sort((a:T, b:T) => a.compareTo(b)); }
    /** Sorts the elements. `compare` is negative if its first argument must come first; ties keep their order. */
    public def sort(compare:(T, T)=>Int):void { RailUtils.qsort[T](items, 0, count - 1, compare); }

    /** In a sorted list: an index of the key, or else `-1 - i`, where `i` is the index that it would get. */
    public def binarySearch(key:T){T <: Comparable[T]}:Long = binarySearch(key, (a:T, b:T) => a.compareTo(b));

    /** In a sorted list: an index of the key, or else `-1 - i`, where `i` is the index that it would get. */
    public def binarySearch(key:T, compare:(T, T)=>Int):Long =
        RailUtils.binarySearch[T](items, key, 0, count, compare);

    public def indices():List[Long] {
        val list = new ArrayList[Long](count);
        for (i in 0..(count - 1)) list.add(i);
        return list;
    }

    public def subList(fromIndex:Long, toIndex:Long):List[T] {
        val list = new ArrayList[T]();
        for (i in fromIndex..(Math.min(toIndex, count) - 1)) list.add(element(i));
        return list;
    }

    public def clone():ArrayList[T] {
        val list = new ArrayList[T](count);
        Rail.copy[T](items, 0, list.items, 0, count);
        list.count = count;
        return list;
    }

    /** A new rail of the elements. */
    public def toRail():Rail[T] = Rail.section[T](items, 0, count);
    /** The first ten elements: `[1,2,3]`. */
    public def toString():String = Listing.of[T](items, count, Listing.LIMIT);
    public def iterator():ListIterator[T] = new Cursor[T](this, 0);
    public def iteratorFrom(index:Long):ListIterator[T] = new Cursor[T](this, index);

    private def element(index:Long):T {
        Intrinsics.checkBounds(index, count);
        return items(index);
    }

    private def replace(index:Long, value:T):void {
        Intrinsics.checkBounds(index, count);
        items(index) = value;
    }

    private def append(value:T):void {
        val index = count;
        if (index == items.size) makeRoom(index + 1);
        items(index) = value;
        count = index + 1;
    }

    private def takeLast():T {
        val last = element(count - 1);
        items(--count) = Intrinsics.zero[T]();
        return last;
    }

    @Model("room")
    private def makeRoom(capacity:Long):void {
        if (capacity > items.size) items = GrowableRail.grown[T](items, count, capacity);
    }

    private def openGap(index:Long, length:Long):void {
        Intrinsics.checkBounds(index, count + 1);
        makeRoom(count + length);
        Rail.copy[T](items, index, items, index + length, count - index);
        count += length;
    }

    private def closeGap(index:Long, length:Long):void {
        Rail.copy[T](items, index + length, items, index, count - index - length);
        count -= length;
        Unsafe.clearRail[T](items, count, length);
    }

    private static final class Cursor[E] implements ListIterator[E] {
        private val list:ArrayList[E];
        private var position:Long;
        /** The index of the element that was given last. */
        private var given:Long = -1;

        def this(list:ArrayList[E], position:Long) {
            this.list = list;
            this.position = position;
        }

        public def hasNext():Boolean = position < list.count;
        public def hasPrevious():Boolean = position > 0;
        public def nextIndex():Long = position;
        public def previousIndex():Long = position - 1;
        public def set(value:E):void { list.replace(given, value); }

        public def next():E {
            given = position;
            return list.element(position++);
        }

        public def previous():E {
            given = --position;
            return list.element(position);
        }

        public def add(value:E):void {
            list.openGap(position, 1);
            list.replace(position++, value);
            given = -1;
        }

        public def remove():void {
            if (given < 0) throw new IllegalStateException("no element to remove");
            list.closeGap(given, 1);
            position = given;
            given = -1;
        }
    }
}
