package x10.lang;

/** What a `for` loop can run over. */
public interface Iterable[T] {
    /** A new iterator, before the first element. */
    def iterator():Iterator[T];
}
