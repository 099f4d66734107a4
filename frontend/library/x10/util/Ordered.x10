package x10.util;

/** A type with the comparison operators. */
public interface Ordered[T] {
    operator this < (that:T):Boolean;
    operator this > (that:T):Boolean;
    operator this <= (that:T):Boolean;
    operator this >= (that:T):Boolean;
}
