package x10.util;

/** A container whose elements are numbered from 0. */
public interface Indexed[T] extends Container[T], (Long)=>T {
    /** The element at an index. */
    operator this(index:Long):T;
}
