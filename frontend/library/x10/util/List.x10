package x10.util;

/** A collection in an order. */
public interface List[T] extends Collection[T], Indexed[T], Settable[Long, T] {
    /** The first element. */
    def getFirst():T;
    /** The last element. */
    def getLast():T;
    /** Inserts an element, which gets this index. */
    def addBefore(index:Long, value:T):void;
    /** Removes the element at an index, and gives it. */
    def removeAt(index:Long):T;
    /** Removes the first element, and gives it. */
    def removeFirst():T;
    /** Removes the last element, and gives it. */
    def removeLast():T;
    /** Where the value first occurs, or -1. */
    def indexOf(value:T):Long;
    /** Where the value first occurs at or after `from`, or -1. */
    def indexOf(from:Long, value:T):Long;
    /** Where the value last occurs, or -1. */
    def lastIndexOf(value:T):Long;
    /** Where the value last occurs at or before `from`, or -1. */
    def lastIndexOf(from:Long, value:T):Long;
    /** A new list of the indices. */
    def indices():List[Long];
    /** A new list of the elements from `fromIndex` up to, but without, `toIndex`. */
    def subList(fromIndex:Long, toIndex:Long):List[T];
    /** The elements, in order. */
    def iterator():ListIterator[T];
    /** The elements from an index on. */
    def iteratorFrom(index:Long):ListIterator[T];
    /** Turns the order round. */
    def reverse():void;
    /** Sorts the elements, least first. */
    def sort(){T <: Comparable[T]}:void;
    /** Sorts the elements. `compare` is negative if its first argument must come first. */
    def sort(compare:(T, T)=>Int):void;
}
