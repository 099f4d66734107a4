package x10.lang;

import x10.util.Ordered;
import x10.xrx.Intrinsics;
import x10.xrx.Numbers;

/** A 32-bit IEEE 754 floating-point number. */
public struct Float implements Comparable[Float], Arithmetic[Float], Ordered[Float] {
    /** The least positive value. */
    public static val MIN_VALUE:Float = 1.4E-45f;
    /** The least positive value that has full precision. */
    public static val MIN_NORMAL:Float = 1.17549435E-38f;
    /** The greatest finite value. */
    public static val MAX_VALUE:Float = 3.4028235E38f;
    /** Greater than every finite value. */
    public static val POSITIVE_INFINITY:Float = 1.0f / 0.0f;
    /** Less than every finite value. */
    public static val NEGATIVE_INFINITY:Float = -1.0f / 0.0f;
    /** Not a number. It is equal to nothing, not even itself. */
    public static val NaN:Float = 0.0f / 0.0f;

    /** Reads a decimal number, `NaN` or `Infinity`, or throws `NumberFormatException`. */
    public static def parse(text:String):Float = Numbers.floatOf(Numbers.requireReal(text));
    /** The same as `parse`. */
    public static def parseFloat(text:String):Float = parse(text);
    /** The number with this bit pattern. */
    public static def fromIntBits(bits:Int):Float = Intrinsics.bitcast[Int, Float](bits);

    /** The shortest decimal that reads back as this number: `0.5`, `8.5E-4`. */
    public def toString():String = Numbers.floatText(this);
    /** The exact value in hexadecimal: `0x1.8p1`. */
    public def toHexString():String = Numbers.hexText(this as Double);
    /** The bit pattern, with one pattern for every NaN. */
    public def toIntBits():Int = isNaN() ? 0x7fc00000n : toRawIntBits();
    /** The bit pattern. */
    public def toRawIntBits():Int = Intrinsics.bitcast[Float, Int](this);
    /** Whether this is not a number. */
    public def isNaN():Boolean = this != this;
    /** Whether this is one of the two infinities. */
    public def isInfinite():Boolean = Intrinsics.abs[Float](this) > MAX_VALUE;

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. NaN is the greatest. */
    public def compareTo(that:Float):Int {
        if (this < that) return -1n;
        if (this > that) return 1n;
        return isNaN().compareTo(that.isNaN());
    }
    /** Whether `that` is the same value. */
    public def equals(that:Float):Boolean = this == that;
    /** Whether `that` is a `Float` with the same value. */
    public def equals(that:Any):Boolean = that instanceof Float && this == (that as Float);
    /** A hash of the value; the same for both zeros, which are equal. */
    public def hashCode():Int = this == 0.0f ? 0n : toIntBits().hashCode();

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:Float = this;
    public operator - this:Float = -this;
    public operator this + (that:Float):Float = this + that;
    public operator this - (that:Float):Float = this - that;
    public operator this * (that:Float):Float = this * that;
    public operator this / (that:Float):Float = this / that;
    public operator this < (that:Float):Boolean = this < that;
    public operator this > (that:Float):Boolean = this > that;
    public operator this <= (that:Float):Boolean = this <= that;
    public operator this >= (that:Float):Boolean = this >= that;
}

public type Float(value:Float) = Float{self == value};
