package x10.lang;

/** Gives elements one at a time. */
public interface Iterator[T] {
    /** Whether `next` has an element to give. */
    def hasNext():Boolean;
    /** Gives an element and moves past it. */
    def next():T;
}
