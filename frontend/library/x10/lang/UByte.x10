package x10.lang;

import x10.util.Ordered;
import x10.xrx.Numbers;

/** An unsigned 8-bit integer. Its arithmetic wraps. */
public struct UByte implements Comparable[UByte], Arithmetic[UByte], Bitwise[UByte], Ordered[UByte] {
    /** The least value. */
    public static val MIN_VALUE:UByte = 0uy;
    /** The greatest value. */
    public static val MAX_VALUE:UByte = 0xffuy;

    /** Reads a decimal number, or throws `NumberFormatException`. */
    public static def parse(text:String):UByte = parse(text, 10n);
    /** Reads a number in a radix from 2 to 36, or throws `NumberFormatException`. */
    public static def parse(text:String, radix:Int):UByte =
        Numbers.parseUnsigned(text, radix, MAX_VALUE as ULong) as UByte;
    /** The same as `parse`. */
    public static def parseUByte(text:String):UByte = parse(text, 10n);
    /** The same as `parse`. */
    public static def parseUByte(text:String, radix:Int):UByte = parse(text, radix);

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
    public def signum():Int = compareTo(0uy);
    /** The bits in the opposite order. */
    public def reverse():UByte = (Numbers.reverseBits(this as Long) >>> 56) as UByte;

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. */
    public def compareTo(that:UByte):Int = this < that ? -1n : this > that ? 1n : 0n;
    /** Whether `that` is the same value. */
    public def equals(that:UByte):Boolean = this == that;
    /** Whether `that` is a `UByte` with the same value. */
    public def equals(that:Any):Boolean = that instanceof UByte && this == (that as UByte);
    /** A hash of the value. */
    public def hashCode():Int = this as Int;

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:UByte = this;
    public operator - this:UByte = -this;
    public operator this + (that:UByte):UByte = this + that;
    public operator this - (that:UByte):UByte = this - that;
    public operator this * (that:UByte):UByte = this * that;
    public operator this / (that:UByte):UByte = this / that;
    public operator ~ this:UByte = ~this;
    public operator this & (that:UByte):UByte = this & that;
    public operator this | (that:UByte):UByte = this | that;
    public operator this ^ (that:UByte):UByte = this ^ that;
    public operator this << (count:Long):UByte = this << count;
    public operator this >> (count:Long):UByte = this >> count;
    public operator this >>> (count:Long):UByte = this >>> count;
    public operator this < (that:UByte):Boolean = this < that;
    public operator this > (that:UByte):Boolean = this > that;
    public operator this <= (that:UByte):Boolean = this <= that;
    public operator this >= (that:UByte):Boolean = this >= that;
}

public type UByte(value:UByte) = UByte{self == value};
