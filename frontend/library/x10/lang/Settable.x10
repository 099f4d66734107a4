package x10.lang;

/** What can be written with `a(i) = v`. */
public interface Settable[I, V] {
    /** Stores a value at an index. */
    operator this(index:I)=(value:V):V;
}
