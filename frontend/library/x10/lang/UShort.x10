package x10.lang;

import x10.util.Ordered;
import x10.xrx.Numbers;

/** An unsigned 16-bit integer. Its arithmetic wraps. */
public struct UShort implements Comparable[UShort], Arithmetic[UShort], Bitwise[UShort], Ordered[UShort] {
    /** The least value. */
    public static val MIN_VALUE:UShort = 0us;
    /** The greatest value. */
    public static val MAX_VALUE:UShort = 0xffffus;

    /** Reads a decimal number, or throws `NumberFormatException`. */
    public static def parse(text:String):UShort = parse(text, 10n);
    /** Reads a number in a radix from 2 to 36, or throws `NumberFormatException`. */
    public static def parse(text:String, radix:Int):UShort =
        Numbers.parseUnsigned(text, radix, MAX_VALUE as ULong) as UShort;
    /** The same as `parse`. */
    public static def parseUShort(text:String):UShort = parse(text, 10n);
    /** The same as `parse`. */
    public static def parseUShort(text:String, radix:Int):UShort = parse(text, radix);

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
    public def signum():Int = compareTo(0us);
    /** The bits in the opposite order. */
    public def reverse():UShort = (Numbers.reverseBits(this as Long) >>> 48) as UShort;
    /** The bytes in the opposite order. */
    public def reverseBytes():UShort = (Numbers.reverseBytes(this as Long) >>> 48) as UShort;

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. */
    public def compareTo(that:UShort):Int = this < that ? -1n : this > that ? 1n : 0n;
    /** Whether `that` is the same value. */
    public def equals(that:UShort):Boolean = this == that;
    /** Whether `that` is a `UShort` with the same value. */
    public def equals(that:Any):Boolean = that instanceof UShort && this == (that as UShort);
    /** A hash of the value. */
    public def hashCode():Int = this as Int;

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:UShort = this;
    public operator - this:UShort = -this;
    public operator this + (that:UShort):UShort = this + that;
    public operator this - (that:UShort):UShort = this - that;
    public operator this * (that:UShort):UShort = this * that;
    public operator this / (that:UShort):UShort = this / that;
    public operator ~ this:UShort = ~this;
    public operator this & (that:UShort):UShort = this & that;
    public operator this | (that:UShort):UShort = this | that;
    public operator this ^ (that:UShort):UShort = this ^ that;
    public operator this << (count:Long):UShort = this << count;
    public operator this >> (count:Long):UShort = this >> count;
    public operator this >>> (count:Long):UShort = this >>> count;
    public operator this < (that:UShort):Boolean = this < that;
    public operator this > (that:UShort):Boolean = this > that;
    public operator this <= (that:UShort):Boolean = this <= that;
    public operator this >= (that:UShort):Boolean = this >= that;
}

public type UShort(value:UShort) = UShort{self == value};
