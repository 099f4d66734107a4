package x10.lang;

import x10.util.Ordered;
import x10.xrx.Numbers;

/** A signed 8-bit integer. Its arithmetic wraps. */
public struct Byte implements Comparable[Byte], Arithmetic[Byte], Bitwise[Byte], Ordered[Byte] {
    /** The least value. */
    public static val MIN_VALUE:Byte = 0x80y;
    /** The greatest value. */
    public static val MAX_VALUE:Byte = 0x7fy;

    /** Reads a decimal number, or throws `NumberFormatException`. */
    public static def parse(text:String):Byte = parse(text, 10n);
    /** Reads a number in a radix from 2 to 36, or throws `NumberFormatException`. */
    public static def parse(text:String, radix:Int):Byte =
        Numbers.parseSigned(text, radix, MIN_VALUE as Long, MAX_VALUE as Long) as Byte;
    /** The same as `parse`. */
    public static def parseByte(text:String):Byte = parse(text, 10n);
    /** The same as `parse`. */
    public static def parseByte(text:String, radix:Int):Byte = parse(text, radix);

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
    public def signum():Int = compareTo(0y);
    /** The bits in the opposite order. */
    public def reverse():Byte = (Numbers.reverseBits(this as Long) >>> 56) as Byte;

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. */
    public def compareTo(that:Byte):Int = this < that ? -1n : this > that ? 1n : 0n;
    /** Whether `that` is the same value. */
    public def equals(that:Byte):Boolean = this == that;
    /** Whether `that` is a `Byte` with the same value. */
    public def equals(that:Any):Boolean = that instanceof Byte && this == (that as Byte);
    /** A hash of the value. */
    public def hashCode():Int = this as Int;

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:Byte = this;
    public operator - this:Byte = -this;
    public operator this + (that:Byte):Byte = this + that;
    public operator this - (that:Byte):Byte = this - that;
    public operator this * (that:Byte):Byte = this * that;
    public operator this / (that:Byte):Byte = this / that;
    public operator ~ this:Byte = ~this;
    public operator this & (that:Byte):Byte = this & that;
    public operator this | (that:Byte):Byte = this | that;
    public operator this ^ (that:Byte):Byte = this ^ that;
    public operator this << (count:Long):Byte = this << count;
    public operator this >> (count:Long):Byte = this >> count;
    public operator this >>> (count:Long):Byte = this >>> count;
    public operator this < (that:Byte):Boolean = this < that;
    public operator this > (that:Byte):Boolean = this > that;
    public operator this <= (that:Byte):Boolean = this <= that;
    public operator this >= (that:Byte):Boolean = this >= that;
}

public type Byte(value:Byte) = Byte{self == value};
