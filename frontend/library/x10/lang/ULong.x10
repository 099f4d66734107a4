package x10.lang;

import x10.util.Ordered;
import x10.xrx.Intrinsics;
import x10.xrx.Numbers;

/** An unsigned 64-bit integer. Its arithmetic wraps. */
public struct ULong implements Comparable[ULong], Arithmetic[ULong], Bitwise[ULong], Ordered[ULong] {
    /** The least value. */
    public static val MIN_VALUE:ULong = 0ul;
    /** The greatest value. */
    public static val MAX_VALUE:ULong = 0xfffffffffffffffful;

    /** Reads a decimal number, or throws `NumberFormatException`. */
    public static def parse(text:String):ULong = parse(text, 10n);
    /** Reads a number in a radix from 2 to 36, or throws `NumberFormatException`. */
    public static def parse(text:String, radix:Int):ULong =
        Numbers.parseUnsigned(text, radix, MAX_VALUE);
    /** The same as `parse`. */
    public static def parseULong(text:String):ULong = parse(text, 10n);
    /** The same as `parse`. */
    public static def parseULong(text:String, radix:Int):ULong = parse(text, radix);

    /** The decimal digits. */
    public def toString():String = toString(10n);
    /** The digits in a radix from 2 to 36. */
    public def toString(radix:Int):String = Numbers.unsignedText(this, radix);
    /** The digits in radix 16. */
    public def toHexString():String = toString(16n);
    /** The digits in radix 8. */
    public def toOctalString():String = toString(8n);
    /** The digits in radix 2. */
    public def toBinaryString():String = toString(2n);

    /** 0 or 1, as the sign is. */
    public def signum():Int = compareTo(0ul);
    /** The bits in the opposite order. */
    public def reverse():ULong = (Numbers.reverseBits(this as Long)) as ULong;
    /** The bytes in the opposite order. */
    public def reverseBytes():ULong = (Numbers.reverseBytes(this as Long)) as ULong;
    /** How many bits are 1. */
    public def bitCount():Int = Intrinsics.countOnes[ULong](this) as Int;
    /** How many 0 bits lie above the highest 1. */
    public def numberOfLeadingZeros():Int = Intrinsics.leadingZeros[ULong](this) as Int;
    /** How many 0 bits lie below the lowest 1. */
    public def numberOfTrailingZeros():Int = Intrinsics.trailingZeros[ULong](this) as Int;
    /** The highest 1 bit alone, or 0. */
    public def highestOneBit():ULong = this & (1ul << (63n - numberOfLeadingZeros()));
    /** The lowest 1 bit alone, or 0. */
    public def lowestOneBit():ULong = this & (~this + 1ul);
    /** Shifts left; the bits that fall off come back on the right. */
    public def rotateLeft(distance:Int):ULong = (this << distance) | (this >>> -distance);
    /** Shifts right; the bits that fall off come back on the left. */
    public def rotateRight(distance:Int):ULong = (this >>> distance) | (this << -distance);

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. */
    public def compareTo(that:ULong):Int = this < that ? -1n : this > that ? 1n : 0n;
    /** Whether `that` is the same value. */
    public def equals(that:ULong):Boolean = this == that;
    /** Whether `that` is a `ULong` with the same value. */
    public def equals(that:Any):Boolean = that instanceof ULong && this == (that as ULong);
    /** A hash of the value. */
    public def hashCode():Int = (this ^ (this >>> 32)) as Int;

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:ULong = this;
    public operator - this:ULong = -this;
    public operator this + (that:ULong):ULong = this + that;
    public operator this - (that:ULong):ULong = this - that;
    public operator this * (that:ULong):ULong = this * that;
    public operator this / (that:ULong):ULong = this / that;
    public operator ~ this:ULong = ~this;
    public operator this & (that:ULong):ULong = this & that;
    public operator this | (that:ULong):ULong = this | that;
    public operator this ^ (that:ULong):ULong = this ^ that;
    public operator this << (count:Long):ULong = this << count;
    public operator this >> (count:Long):ULong = this >> count;
    public operator this >>> (count:Long):ULong = this >>> count;
    public operator this < (that:ULong):Boolean = this < that;
    public operator this > (that:ULong):Boolean = this > that;
    public operator this <= (that:ULong):Boolean = this <= that;
    public operator this >= (that:ULong):Boolean = this >= that;
}

public type ULong(value:ULong) = ULong{self == value};
