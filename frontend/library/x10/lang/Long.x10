package x10.lang;

import x10.util.Ordered;
import x10.xrx.Intrinsics;
import x10.xrx.Numbers;

/** A signed 64-bit integer. Its arithmetic wraps. */
public struct Long implements Comparable[Long], Arithmetic[Long], Bitwise[Long], Ordered[Long] {
    /** The least value. */
    public static val MIN_VALUE:Long = 0x8000000000000000;
    /** The greatest value. */
    public static val MAX_VALUE:Long = 0x7fffffffffffffff;

    /** Reads a decimal number, or throws `NumberFormatException`. */
    public static def parse(text:String):Long = parse(text, 10n);
    /** Reads a number in a radix from 2 to 36, or throws `NumberFormatException`. */
    public static def parse(text:String, radix:Int):Long =
        Numbers.parseSigned(text, radix, MIN_VALUE, MAX_VALUE);
    /** The same as `parse`. */
    public static def parseLong(text:String):Long = parse(text, 10n);
    /** The same as `parse`. */
    public static def parseLong(text:String, radix:Int):Long = parse(text, radix);

    /** The decimal digits. */
    public def toString():String = toString(10n);
    /** The digits in a radix from 2 to 36, after a minus sign if negative. */
    public def toString(radix:Int):String = Numbers.signedText(this, radix);
    /** The digits in radix 16. */
    public def toHexString():String = toString(16n);
    /** The digits in radix 8. */
    public def toOctalString():String = toString(8n);
    /** The digits in radix 2. */
    public def toBinaryString():String = toString(2n);

    /** -1, 0 or 1, as the sign is. */
    public def signum():Int = compareTo(0);
    /** The bits in the opposite order. */
    public def reverse():Long = Numbers.reverseBits(this);
    /** The bytes in the opposite order. */
    public def reverseBytes():Long = Numbers.reverseBytes(this);
    /** How many bits are 1. */
    public def bitCount():Int = Intrinsics.countOnes[Long](this) as Int;
    /** How many 0 bits lie above the highest 1. */
    public def numberOfLeadingZeros():Int = Intrinsics.leadingZeros[Long](this) as Int;
    /** How many 0 bits lie below the lowest 1. */
    public def numberOfTrailingZeros():Int = Intrinsics.trailingZeros[Long](this) as Int;
    /** The highest 1 bit alone, or 0. */
    public def highestOneBit():Long = this & (1 << (63n - numberOfLeadingZeros()));
    /** The lowest 1 bit alone, or 0. */
    public def lowestOneBit():Long = this & (~this + 1);
    /** Shifts left; the bits that fall off come back on the right. */
    public def rotateLeft(distance:Int):Long = (this << distance) | (this >>> -distance);
    /** Shifts right; the bits that fall off come back on the left. */
    public def rotateRight(distance:Int):Long = (this >>> distance) | (this << -distance);

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. */
    public def compareTo(that:Long):Int = this < that ? -1n : this > that ? 1n : 0n;
    /** Whether `that` is the same value. */
    public def equals(that:Long):Boolean = this == that;
    /** Whether `that` is a `Long` with the same value. */
    public def equals(that:Any):Boolean = that instanceof Long && this == (that as Long);
    /** A hash of the value. */
    public def hashCode():Int = (this ^ (this >>> 32)) as Int;

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:Long = this;
    public operator - this:Long = -this;
    public operator this + (that:Long):Long = this + that;
    public operator this - (that:Long):Long = this - that;
    public operator this * (that:Long):Long = this * that;
    public operator this / (that:Long):Long = this / that;
    public operator ~ this:Long = ~this;
    public operator this & (that:Long):Long = this & that;
    public operator this | (that:Long):Long = this | that;
    public operator this ^ (that:Long):Long = this ^ that;
    public operator this << (count:Long):Long = this << count;
    public operator this >> (count:Long):Long = this >> count;
    public operator this >>> (count:Long):Long = this >>> count;
    public operator this < (that:Long):Boolean = this < that;
    public operator this > (that:Long):Boolean = this > that;
    public operator this <= (that:Long):Boolean = this <= that;
    public operator this >= (that:Long):Boolean = this >= that;
}

public type Long(value:Long) = Long{self == value};
