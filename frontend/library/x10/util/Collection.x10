package x10.util;

/** A container that can change. Each method that gives a `Boolean` says whether it changed anything. */
public interface Collection[T] extends Container[T] {
    /** Adds an element. */
    def add(value:T):Boolean;
    /** Removes one element that equals the value. */
    def remove(value:T):Boolean;
    /** Adds each of the values. */
    def addAll(values:Container[T]):Boolean;
    /** Adds each of the values that passes the test. */
    def addAllWhere(values:Container[T], test:(T)=>Boolean):Boolean;
    /** Removes every element that is among the values. */
    def removeAll(values:Container[T]):Boolean;
    /** Removes every element that is not among the values. */
    def retainAll(values:Container[T]):Boolean;
    /** Removes every element that passes the test. */
    def removeAllWhere(test:(T)=>Boolean):Boolean;
    /** Removes every element. */
    def clear():void;
    /** Another collection of the same elements. */
    def clone():Collection[T];
}
