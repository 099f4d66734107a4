package x10.lang;

import x10.util.Ordered;
import x10.xrx.Intrinsics;
import x10.xrx.Numbers;

/** A signed 32-bit integer. Its arithmetic wraps. */
public struct Int implements Comparable[Int], Arithmetic[Int], Bitwise[Int], Ordered[Int] {
    /** The least value. */
    public static val MIN_VALUE:Int = 0x80000000n;
    /** The greatest value. */
    public static val MAX_VALUE:Int = 0x7fffffffn;

    /** Reads a decimal number, or throws `NumberFormatException`. */
    public static def parse(text:String):Int = parse(text, 10n);
    /** Reads a number in a radix from 2 to 36, or throws `NumberFormatException`. */
    public static def parse(text:String, radix:Int):Int =
        Numbers.parseSigned(text, radix, MIN_VALUE as Long, MAX_VALUE as Long) as Int;
    /** The same as `parse`. */
    public static def parseInt(text:String):Int = parse(text, 10n);
    /** The same as `parse`. */
    public static def parseInt(text:String, radix:Int):Int = parse(text, radix);

    /** The decimal digits. */
    public def toString():String = toString(10n);
    /** The digits in a radix from 2 to 36, after a minus sign if negative. */
    public def toString(radix:Int):String = Numbers.signedText(this as Long, radix);
    /** The digits in radix 16. */
    public def toHexString():String = toString(16n);
    /** The digits in radix 8. */
    public def toOctalString():String = toString(8n);
    /** The digits in radix 2. */
    public def toBinaryString():String = toString(2n);

    /** -1, 0 or 1, as the sign is. */
    public def signum():Int = compareTo(0n);
    /** The bits in the opposite order. */
    public def reverse():Int = (Numbers.reverseBits(this as Long) >>> 32) as Int;
    /** The bytes in the opposite order. */
    public def reverseBytes():Int = (Numbers.reverseBytes(this as Long) >>> 32) as Int;
    /** How many bits are 1. */
    public def bitCount():Int = Intrinsics.countOnes[Int](this);
    /** How many 0 bits lie above the highest 1. */
    public def numberOfLeadingZeros():Int = Intrinsics.leadingZeros[Int](this);
    /** How many 0 bits lie below the lowest 1. */
    public def numberOfTrailingZeros():Int = Intrinsics.trailingZeros[Int](this);
    /** The highest 1 bit alone, or 0. */
    public def highestOneBit():Int = this & (1n << (31n - numberOfLeadingZeros()));
    /** The lowest 1 bit alone, or 0. */
    public def lowestOneBit():Int = this & (~this + 1n);
    /** Shifts left; the bits that fall off come back on the right. */
    public def rotateLeft(distance:Int):Int = (this << distance) | (this >>> -distance);
    /** Shifts right; the bits that fall off come back on the left. */
    public def rotateRight(distance:Int):Int = (this >>> distance) | (this << -distance);

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. */
    public def compareTo(that:Int):Int = this < that ? -1n : this > that ? 1n : 0n;
    /** Whether `that` is the same value. */
    public def equals(that:Int):Boolean = this == that;
    /** Whether `that` is an `Int` with the same value. */
    public def equals(that:Any):Boolean = that instanceof Int && this == (that as Int);
    /** A hash of the value. */
    public def hashCode():Int = this;

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:Int = this;
    public operator - this:Int = -this;
    public operator this + (that:Int):Int = this + that;
    public operator this - (that:Int):Int = this - that;
    public operator this * (that:Int):Int = this * that;
    public operator this / (that:Int):Int = this / that;
    public operator ~ this:Int = ~this;
    public operator this & (that:Int):Int = this & that;
    public operator this | (that:Int):Int = this | that;
    public operator this ^ (that:Int):Int = this ^ that;
    public operator this << (count:Long):Int = this << count;
    public operator this >> (count:Long):Int = this >> count;
    public operator this >>> (count:Long):Int = this >>> count;
    public operator this < (that:Int):Boolean = this < that;
    public operator this > (that:Int):Boolean = this > that;
    public operator this <= (that:Int):Boolean = this <= that;
    public operator this >= (that:Int):Boolean = this >= that;
}

public type Int(value:Int) = Int{self == value};
