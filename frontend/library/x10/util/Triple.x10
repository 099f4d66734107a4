package x10.util;

/** Three values. */
public struct Triple[T, U, V] {
    public val first:T;
    public val second:U;
    public val third:V;

    public def this(first:T, second:U, third:V) {
        this.first = first;
        this.second = second;
        this.third = third;
    }

    /** `(first, second, third)`. */
    public def toString():String = "(" + first + ", " + second + ", " + third + ")";
}
