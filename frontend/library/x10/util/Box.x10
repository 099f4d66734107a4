package x10.util;

/** An object that holds one value, so that the value can be null. */
public final class Box[T] implements ()=>T {
    /** What the box holds. */
    public val value:T;

    public def this(value:T) { this.value = value; }

    /** What the box holds. */
    public operator this():T = value;
    /** The value's description. */
    public def toString():String = String.valueOf[T](value);
    /** The value's hash. */
    public def hashCode():Int = x10.xrx.Intrinsics.isNull[T](value) ? 0n : value.hashCode();

    /** Whether `that` is an equal value, or a box of one. */
    public def equals(that:Any):Boolean {
        if (that instanceof Box[T]) return GrowableRail.same[T](value, (that as Box[T]).value);
        return that instanceof T && GrowableRail.same[T](value, that as T);
    }
}
