package x10.util;

/** Makes a `U` out of `T`s. */
public interface Builder[T, U] {
    /** Appends a part, and gives this builder. */
    def add(part:T):Builder[T, U];
    /** What the parts so far make. */
    def result():U;
}
