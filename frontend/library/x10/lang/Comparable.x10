package x10.lang;

/** A type whose values can be sorted. */
public interface Comparable[T] {
    /** Negative, zero or positive, as this comes before, with or after `that`. */
    def compareTo(that:T):Int;
}
