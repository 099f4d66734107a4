package x10.lang;

/** A type with signs and the four arithmetic operations. */
public interface Arithmetic[T] {
    operator + this:T;
    operator - this:T;
    operator this + (that:T):T;
    operator this - (that:T):T;
    operator this * (that:T):T;
    operator this / (that:T):T;
}
