package x10.lang;

import x10.util.Ordered;
import x10.xrx.Numbers;

/** A signed 16-bit integer. Its arithmetic wraps. */
public struct Short implements Comparable[Short], Arithmetic[Short], Bitwise[Short], Ordered[Short] {
    /** The least value. */
    public static val MIN_VALUE:Short = 0x8000s;
    /** The greatest value. */
    public static val MAX_VALUE:Short = 0x7fffs;

    /** Reads a decimal number, or throws `NumberFormatException`. */
    public static def parse(text:String):Short = parse(text, 10n);
    /** Reads a number in a radix from 2 to 36, or throws `NumberFormatException`. */
    public static def parse(text:String, radix:Int):Short =
        Numbers.parseSigned(text, radix, MIN_VALUE as Long, MAX_VALUE as Long) as Short;
    /** The same as `parse`. */
    public static def parseShort(text:String):Short = parse(text, 10n);
    /** The same as `parse`. */
    public static def parseShort(text:String, radix:Int):Short = parse(text, radix);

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
    public def signum():Int = compareTo(0s);
    /** The bits in the opposite order. */
    public def reverse():Short = (Numbers.reverseBits(this as Long) >>> 48) as Short;
    /** The bytes in the opposite order. */
    public def reverseBytes():Short = (Numbers.reverseBytes(this as Long) >>> 48) as Short;

    /** -1 if this is below `that`, 1 if it is above, and otherwise 0. */
    public def compareTo(that:Short):Int = this < that ? -1n : this > that ? 1n : 0n;
    /** Whether `that` is the same value. */
    public def equals(that:Short):Boolean = this == that;
    /** Whether `that` is a `Short` with the same value. */
    public def equals(that:Any):Boolean = that instanceof Short && this == (that as Short);
    /** A hash of the value. */
    public def hashCode():Int = this as Int;

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator + this:Short = this;
    public operator - this:Short = -this;
    public operator this + (that:Short):Short = this + that;
    public operator this - (that:Short):Short = this - that;
    public operator this * (that:Short):Short = this * that;
    public operator this / (that:Short):Short = this / that;
    public operator ~ this:Short = ~this;
    public operator this & (that:Short):Short = this & that;
    public operator this | (that:Short):Short = this | that;
    public operator this ^ (that:Short):Short = this ^ that;
    public operator this << (count:Long):Short = this << count;
    public operator this >> (count:Long):Short = this >> count;
    public operator this >>> (count:Long):Short = this >>> count;
    public operator this < (that:Short):Boolean = this < that;
    public operator this > (that:Short):Boolean = this > that;
    public operator this <= (that:Short):Boolean = this <= that;
    public operator this >= (that:Short):Boolean = this >= that;
}

public type Short(value:Short) = Short{self == value};
