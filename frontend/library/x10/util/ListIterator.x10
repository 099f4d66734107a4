package x10.util;

/** An iterator that stands between two elements of a list, and moves both ways. */
public interface ListIterator[T] extends CollectionIterator[T] {
    /** The index of the element that `next` gives. */
    def nextIndex():Long;
    /** Whether `previous` has an element to give. */
    def hasPrevious():Boolean;
    /** Gives the element before, and moves back past it. */
    def previous():T;
    /** The index of the element that `previous` gives. */
    def previousIndex():Long;
    /** Replaces the element that was given last. */
    def set(value:T):void;
    /** Inserts an element, and moves past it. */
    def add(value:T):void;
}
