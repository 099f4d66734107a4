package x10.lang;

/** A type with the bitwise operations and shifts. */
public interface Bitwise[T] {
    operator ~ this:T;
    operator this & (that:T):T;
    operator this | (that:T):T;
    operator this ^ (that:T):T;
    operator this << (count:Long):T;
    operator this >> (count:Long):T;
    operator this >>> (count:Long):T;
}
