package x10.lang;

import x10.util.Ordered;
import x10.xrx.Intrinsics;
import x10.xrx.Numbers;

/** A 64-bit IEEE 754 floating-point number. */
public struct Double implements Comparable[Double], Arithmetic[Double], Ordered[Double] {
    /** The least positive value. */
    public static val MIN_VALUE:Double = 4.9E-324;
    /** The least positive value that has full precision. */
    public static val MIN_NORMAL:Double = 2.2250738585072014E-308;
    /** The greatest finite value. */
    public static val MAX_VALUE:Double = 1.7976931348623157E308;
    /** Greater than every finite value. */
    public static val POSITIVE_INFINITY:Double = 1.0 / 0.0;
    /** Less than every finite value. */
    public static val NEGATIVE_INFINITY:Double = -1.0 / 0.0;
    /** Not a number. It is equal to nothing, not even itself. */
    public static val NaN:Double = 0.0 / 0.0;

    /** Reads a decimal number, `NaN` or `Infinity`, or throws `NumberFormatException`. */
    public static def parse(text:String):Double = Numbers.doubleOf(Numbers.requireReal(text));
    /** The same as `parse`. */
    public static def parseDouble(text:String):Double = parse(text);
    /** The number with this bit pattern. */
    public static def fromLongBits(bits:Long):Double = Intrinsics.bitcast[Long, Double](bits);

    /** The shortest decimal that reads back as this number: `0.5`, `8.5E-4`. */
    public def toString():String = Numbers.doubleText(this);
    /** The exact value in hexadecimal: `0x1.8p1`. */
    public def toHexString():String = Numbers.hexText(this);
    /** The bit pattern, with one pattern for every NaN. */
    public def toLongBits():Long = isNaN() ? 0x7ff8000000000000 : toRawLongBits();
    /** The bit pattern. */
    public def toRawLongBits():Long = Intrinsics.bitcast[Double, Long](this);
    /** Whether this is not a number. */
    public def isNaN():Boolean = this != this;
    /** Whether this is one of the two infinities. */
    public def isInfinite():Boolean = Intrinsics.abs[Double](this) > MAX_VALUE;

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. NaN is the greatest. */
    public def compareTo(that:Double):Int {
        if (this < that) return -1n;
        if (this > that) return 1n;
        return isNaN().compareTo(that.isNaN());
    }
    /** Whether `that` is the same value. */
    public def equals(that:Double):Boolean = this == that;
    /** Whether `that` is a `Double` with the same value. */
    public def equals(that:Any):Boolean = that instanceof Double && this == (that as Double);
    /** A hash of the value; the same for both zeros, which are equal. */
    public def hashCode():Int = this == 0.0 ? 0n : toLongBits().hashCode();

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:Double = this;
    public operator - this:Double = -this;
    public operator this + (that:Double):Double = this + that;
    public operator this - (that:Double):Double = this - that;
    public operator this * (that:Double):Double = this * that;
    public operator this / (that:Double):Double = this / that;
    public operator this < (that:Double):Boolean = this < that;
    public operator this > (that:Double):Boolean = this > that;
    public operator this <= (that:Double):Boolean = this <= that;
    public operator this >= (that:Double):Boolean = this >= that;
}

public type Double(value:Double) = Double{self == value};
