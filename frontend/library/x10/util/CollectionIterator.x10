package x10.util;

/** An iterator that can remove elements. */
public interface CollectionIterator[T] extends Iterator[T] {
    /** Removes the element that was given last. */
    def remove():void;
}
