package x10.util;

import x10.xrx.Model;

/** A list in one growing rail. Indexing and appending take constant time. */
@Model("collection")
public class ArrayList[T] extends AbstractCollection[T] implements List[T] {
    private val elements:GrowableRail[T];

    public def this() { this(0); }
    /** Starts empty, with room for `capacity` elements. */
    public def this(capacity:Long) { elements = new GrowableRail[T](capacity); }

    /** A new list of the values. */
    public static def make[T](values:Container[T]):ArrayList[T] {
        val list = new ArrayList[T](values.size());
        for (value in values) list.add(value);
        return list;
    }

    public def size():Long = elements.size();
    public def isEmpty():Boolean = elements.isEmpty();
    public def contains(value:T):Boolean = elements.contains(value);
    public operator this(index:Long):T = elements(index);
    /** The element at an index. */
    public def get(index:Long):T = elements(index);
    public def getFirst():T = elements(0);
    public def getLast():T = elements(elements.size() - 1);
    /** Replaces the element at an index. */
    public operator this(index:Long)=(value:T):T = set(value, index);

    /** Replaces the element at an index, and gives the value. An index just past the end appends. */
    public def set(value:T, index:Long):T {
        elements(index) = value;
        return value;
    }

    /** Appends an element, and gives true. */
    public def add(value:T):Boolean {
        elements.add(value);
        return true;
    }

    /** Appends the elements of a rail, and gives true. */
    public def addAll(values:Rail[T]):Boolean {
        elements.addAll(values);
        return true;
    }

    public def addBefore(index:Long, value:T):void {
        elements.openGap(index, 1);
        elements.replace(index, value);
    }

    public def remove(value:T):Boolean {
        val index = indexOf(value);
        if (index >= 0) elements.closeGap(index, 1);
        return index >= 0;
    }

    public def removeAt(index:Long):T {
        val value = elements(index);
        elements.closeGap(index, 1);
        return value;
    }

    public def removeAllWhere(test:(T)=>Boolean):Boolean {
        val before = elements.toRail();
        val doomed = new Rail[Boolean](before.size, (i:Long) => test(before(i)));
        elements.clear();
        for (i in 0..(before.size - 1)) {
            if (!doomed(i)) elements.add(before(i));
        }
        return elements.size() < before.size;
    }

    public def removeFirst():T = removeAt(0);
    public def removeLast():T = elements.removeLast();
    public def clear():void { elements.clear(); }
    /** Removes the elements from `first` to `last`, both included, and gives them. */
    public def moveSectionToRail(first:Long, last:Long):Rail[T] = elements.moveSectionToRail(first, last);
    /** Drops elements from the end, or appends zeros, until there are `newSize`. */
    public def resize(newSize:Long){T haszero}:void { resize(newSize, Zero.get[T]()); }

    /** Drops elements from the end, or appends the value, until there are `newSize`. */
    public def resize(newSize:Long, value:T):void {
        while (elements.size() > newSize) elements.removeLast();
        elements.grow(newSize);
        while (elements.size() < newSize) elements.add(value);
    }

    public def indexOf(value:T):Long = indexOf(0, value);
    public def lastIndexOf(value:T):Long = lastIndexOf(elements.size() - 1, value);

    public def indexOf(from:Long, value:T):Long {
        for (i in Math.max(from, 0)..(elements.size() - 1)) {
            if (GrowableRail.same[T](value, elements(i))) return i;
        }
        return -1;
    }

    public def lastIndexOf(from:Long, value:T):Long {
        for (var i:Long = Math.min(from, elements.size() - 1); i >= 0; i--) {
            if (GrowableRail.same[T](value, elements(i))) return i;
        }
        return -1;
    }

    public def reverse():void {
        val last = elements.size() - 1;
        for (i in 0..(elements.size() / 2 - 1)) {
            val front = elements(i);
            elements.replace(i, elements(last - i));
            elements.replace(last - i, front);
        }
    }

    /** Sorts the elements, least first. Equal ones keep their order. */
    public def sort(){T <: Comparable[T]}:void { sort((a:T, b:T) => a.compareTo(b)); }
    /** Sorts the elements. `compare` is negative if its first argument must come first; ties keep their order. */
    public def sort(compare:(T, T)=>Int):void { RailUtils.qsort[T](elements.items, 0, elements.size() - 1, compare); }

    /** In a sorted list: an index of the key, or else `-1 - i`, where `i` is the index that it would get. */
    public def binarySearch(key:T){T <: Comparable[T]}:Long = binarySearch(key, (a:T, b:T) => a.compareTo(b));

    /** In a sorted list: an index of the key, or else `-1 - i`, where `i` is the index that it would get. */
    public def binarySearch(key:T, compare:(T, T)=>Int):Long =
        RailUtils.binarySearch[T](elements.items, key, 0, elements.size(), compare);

    public def indices():List[Long] {
        val list = new ArrayList[Long](elements.size());
        for (i in 0..(elements.size() - 1)) list.add(i);
        return list;
    }

    public def subList(fromIndex:Long, toIndex:Long):List[T] {
        val list = new ArrayList[T]();
        for (i in fromIndex..(Math.min(toIndex, elements.size()) - 1)) list.add(elements(i));
        return list;
    }

    public def clone():ArrayList[T] {
        val list = new ArrayList[T](elements.size());
        list.elements.addAll(elements);
        return list;
    }

    /** A new rail of the elements. */
    public def toRail():Rail[T] = elements.toRail();
    /** The first ten elements: `[1,2,3]`. */
    public def toString():String = elements.toString();
    public def iterator():ListIterator[T] = new Cursor[T](elements, 0);
    public def iteratorFrom(index:Long):ListIterator[T] = new Cursor[T](elements, index);

    private static final class Cursor[E] implements ListIterator[E] {
        private val elements:GrowableRail[E];
        private var position:Long;
        /** The index of the element that was given last. */
        private var given:Long = -1;

        def this(elements:GrowableRail[E], position:Long) {
            this.elements = elements;
            this.position = position;
        }

        public def hasNext():Boolean = position < elements.size();
        public def hasPrevious():Boolean = position > 0;
        public def nextIndex():Long = position;
        public def previousIndex():Long = position - 1;
        public def set(value:E):void { elements.replace(given, value); }

        public def next():E {
            given = position;
            return elements(position++);
        }

        public def previous():E {
            given = --position;
            return elements(position);
        }

        public def add(value:E):void {
            elements.openGap(position, 1);
            elements.replace(position++, value);
            given = -1;
        }

        public def remove():void {
            if (given < 0) throw new IllegalStateException("no element to remove");
            elements.closeGap(given, 1);
            position = given;
            given = -1;
        }
    }
}
