package x10.lang;

import x10.util.Ordered;
import x10.xrx.Intrinsics;
import x10.xrx.Numbers;

/** An unsigned 32-bit integer. Its arithmetic wraps. */
public struct UInt implements Comparable[UInt], Arithmetic[UInt], Bitwise[UInt], Ordered[UInt] {
    /** The least value. */
    public static val MIN_VALUE:UInt = 0un;
    /** The greatest value. */
    public static val MAX_VALUE:UInt = 0xffffffffun;

    /** Reads a decimal number, or throws `NumberFormatException`. */
    public static def parse(text:String):UInt = parse(text, 10n);
    /** Reads a number in a radix from 2 to 36, or throws `NumberFormatException`. */
    public static def parse(text:String, radix:Int):UInt =
        Numbers.parseUnsigned(text, radix, MAX_VALUE as ULong) as UInt;
    /** The same as `parse`. */
    public static def parseUInt(text:String):UInt = parse(text, 10n);
    /** The same as `parse`. */
    public static def parseUInt(text:String, radix:Int):UInt = parse(text, radix);

    /** The decimal digits. */
    public def toString():String = toString(10n);
    /** The digits in a radix from 2 to 36. */
    public def toString(radix:Int):String = Numbers.unsignedText(this as ULong, radix);
    /** The digits in radix 16. */
    public def toHexString():String = toString(16n);
    /** The digits in radix 8. */
    public def toOctalString():String = toString(8n);
    /** The digits in radix 2. */
    public def toBinaryString():String = toString(2n);

    /** 0 or 1, as the sign is. */
    public def signum():Int = compareTo(0un);
    /** The bits in the opposite order. */
    public def reverse():UInt = (Numbers.reverseBits(this as Long) >>> 32) as UInt;
    /** The bytes in the opposite order. */
    public def reverseBytes():UInt = (Numbers.reverseBytes(this as Long) >>> 32) as UInt;
    /** How many bits are 1. */
    public def bitCount():Int = Intrinsics.countOnes[UInt](this) as Int;
    /** How many 0 bits lie above the highest 1. */
    public def numberOfLeadingZeros():Int = Intrinsics.leadingZeros[UInt](this) as Int;
    /** How many 0 bits lie below the lowest 1. */
    public def numberOfTrailingZeros():Int = Intrinsics.trailingZeros[UInt](this) as Int;
    /** The highest 1 bit alone, or 0. */
    public def highestOneBit():UInt = this & (1un << (31n - numberOfLeadingZeros()));
    /** The lowest 1 bit alone, or 0. */
    public def lowestOneBit():UInt = this & (~this + 1un);
    /** Shifts left; the bits that fall off come back on the right. */
    public def rotateLeft(distance:Int):UInt = (this << distance) | (this >>> -distance);
    /** Shifts right; the bits that fall off come back on the left. */
    public def rotateRight(distance:Int):UInt = (this >>> distance) | (this << -distance);

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. */
    public def compareTo(that:UInt):Int = this < that ? -1n : this > that ? 1n : 0n;
    /** Whether `that` is the same value. */
    public def equals(that:UInt):Boolean = this == that;
    /** Whether `that` is a `UInt` with the same value. */
    public def equals(that:Any):Boolean = that instanceof UInt && this == (that as UInt);
    /** A hash of the value. */
    public def hashCode():Int = this as Int;

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:UInt = this;
    public operator - this:UInt = -this;
    public operator this + (that:UInt):UInt = this + that;
    public operator this - (that:UInt):UInt = this - that;
    public operator this * (that:UInt):UInt = this * that;
    public operator this / (that:UInt):UInt = this / that;
    public operator ~ this:UInt = ~this;
    public operator this & (that:UInt):UInt = this & that;
    public operator this | (that:UInt):UInt = this | that;
    public operator this ^ (that:UInt):UInt = this ^ that;
    public operator this << (count:Long):UInt = this << count;
    public operator this >> (count:Long):UInt = this >> count;
    public operator this >>> (count:Long):UInt = this >>> count;
    public operator this < (that:UInt):Boolean = this < that;
    public operator this > (that:UInt):Boolean = this > that;
    public operator this <= (that:UInt):Boolean = this <= that;
    public operator this >= (that:UInt):Boolean = this >= that;
}

public type UInt(value:UInt) = UInt{self == value};
