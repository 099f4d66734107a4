package x10.lang;

import x10.compiler.Pure;
import x10.util.GrowableRail;
import x10.xrx.Formatter;
import x10.xrx.Intrinsics;
import x10.xrx.Service;
import x10.xrx.Utf8;

/** Immutable text, counted and indexed in UTF-16 code units. */
public final class String implements Comparable[String], CharSequence {
    /** The empty string. */
    public def this() { Intrinsics.become(""); }
    /** Another object with the same characters. */
    public def this(original:String) { Intrinsics.become(slice(original, 0n, original.length())); }
    /** These characters. */
    public def this(chars:Rail[Char]) { Intrinsics.become(Intrinsics.stringFromRail(chars, 0, chars.size)); }
    /** `length` characters, from `offset`. */
    public def this(chars:Rail[Char], offset:Long, length:Long) {
        if (offset < 0 || length < 0 || length > chars.size - offset) {
            throw badRange(offset, offset + length, chars.size);
        }
        Intrinsics.become(Intrinsics.stringFromRail(chars, offset, length));
    }
    /** Decodes UTF-8. */
    public def this(bytes:Rail[Byte]) { Intrinsics.become(Utf8.decode(Utf8.pack(bytes, 0, bytes.size))); }
    /** Decodes UTF-8. */
    public def this(bytes:GrowableRail[Byte]) {
        Intrinsics.become(Utf8.decode(Utf8.pack(bytes.toRail(), 0, bytes.size())));
    }
    /** Decodes `length` bytes of UTF-8, from `offset`. */
    public def this(bytes:Rail[Byte], offset:Long, length:Long) {
        Intrinsics.become(Utf8.decode(Utf8.pack(bytes, offset, length)));
    }

    /** The value's `toString`, or `null` in letters. */
    public static def valueOf[T](value:T):String = Intrinsics.isNull[T](value) ? "null" : value.toString();

    /** Puts the arguments in for the directives of the pattern: `%d`, `%8.3f`, `%-10s`. */
    public static def format(pattern:String, args:Rail[Any]):String = Formatter.format(pattern, args);

    /** How many characters there are. */
    public def length():Int = Intrinsics.stringLength(this) as Int;

    /** The character at an index, from 0. */
    public operator this(index:Int):Char = charAt(index);

    /** The character at an index, from 0. */
    public def charAt(index:Int):Char {
        if (((index as Long) as ULong) >= (Intrinsics.stringLength(this) as ULong)) throw badIndex(index);
        return Intrinsics.stringUnit(this, index as Long);
    }

    /** A new rail of the characters. */
    public def chars():Rail[Char] {
        val result = Intrinsics.railNew[Char](Intrinsics.stringLength(this));
        for (i in 0..(result.size - 1)) result(i) = Intrinsics.stringUnit(this, i);
        return result;
    }

    /** The text in UTF-8. */
    public def bytes():Rail[Byte] = Utf8.unpack(Utf8.encode(this));

    /** The characters from `fromIndex` up to, but without, `toIndex`. */
    public def substring(fromIndex:Int, toIndex:Int):String {
        if (fromIndex < 0n || fromIndex > toIndex || toIndex > length()) throw badRange(fromIndex, toIndex, length());
        return slice(this, fromIndex, toIndex);
    }

    /** The characters from `fromIndex` on. */
    public def substring(fromIndex:Int):String = substring(fromIndex, length());
    /** The same as `substring`. */
    public def subSequence(fromIndex:Int, toIndex:Int):CharSequence = substring(fromIndex, toIndex);

    /** Where the character first occurs, or -1. */
    public def indexOf(c:Char):Int = indexOf(c, 0n);
    /** Where the character first occurs at or after `from`, or -1. */
    public def indexOf(c:Char, from:Int):Int = findChar(this, c.ord(), from);
    /** Where the part first occurs, or -1. */
    public def indexOf(part:String):Int = indexOf(part, 0n);
    /** Where the part first occurs at or after `from`, or -1. */
    public def indexOf(part:String, from:Int):Int = find(this, part.toString(), from);
    /** Where the character last occurs, or -1. */
    public def lastIndexOf(c:Char):Int = lastIndexOf(c, length());
    /** Where the character last occurs at or before `from`, or -1. */
    public def lastIndexOf(c:Char, from:Int):Int = findLast(this, c.toString(), from);
    /** Where the part last occurs, or -1. */
    public def lastIndexOf(part:String):Int = lastIndexOf(part, length());
    /** Where the part last starts at or before `from`, or -1. */
    public def lastIndexOf(part:String, from:Int):Int = findLast(this, part.toString(), from);
    /** Whether the part occurs. */
    public def contains(part:String):Boolean = indexOf(part) >= 0n;
    /** Whether this begins with the part. */
    public def startsWith(part:String):Boolean = occursAt(this, part.toString(), 0n);
    /** Whether this ends with the part. */
    public def endsWith(part:String):Boolean = occursAt(this, part, length() - part.length());

    /**
     * The pieces between occurrences of the separator, which is plain text. An empty last piece is left out.
     * An empty separator gives each character.
     */
    public def split(separator:String):Rail[String] {
        val pieces = Intrinsics.railNew[String](countPieces(this, separator.toString()));
        var start:Int = 0n;
        for (i in 0..(pieces.size - 1)) {
            val found = separator.length() == 0n ? start + 1n : find(this, separator, start);
            val end = found < 0n ? length() : found;
            pieces(i) = slice(this, start, end);
            start = end + separator.length();
        }
        return pieces;
    }

    /** The text without the spaces and control characters at both ends. */
    public def trim():String = trimmed(this);
    /** The text in lower case. */
    public def toLowerCase():String = lowered(this);
    /** The text in upper case. */
    public def toUpperCase():String = raised(this);
    /** This string. */
    public def toString():String = this;

    /** Whether `that` has the same characters. */
    public def equals(that:String):Boolean = this == that || (that != null && sameUnits(this, that));
    /** Whether `that` is a string with the same characters. */
    public def equals(that:Any):Boolean = that instanceof String && equals(Intrinsics.uncheckedCast[Any, String](that));
    /** Whether `that` has the same characters, but for their case. */
    public def equalsIgnoreCase(that:String):Boolean = that != null && compareFolded(this, that) == 0n;
    /** A hash of the characters: the polynomial in 31. */
    public def hashCode():Int = hash(this);

    /** Negative, zero or positive, as this comes before, with or after `that` by character codes. */
    public def compareTo(that:String):Int = compare(this, that.toString());
    /** The same as `compareTo`, but for case. */
    public def compareToIgnoreCase(that:String):Int = compareFolded(this, that.toString());
    public operator this < (that:String):Boolean = compareTo(that) < 0n;
    public operator this > (that:String):Boolean = compareTo(that) > 0n;
    public operator this <= (that:String):Boolean = compareTo(that) <= 0n;
    public operator this >= (that:String):Boolean = compareTo(that) >= 0n;

    private def badIndex(index:Int):Exception =
        new StringIndexOutOfBoundsException("index " + index + " is out of bounds for length " + length());

    private static def badRange(from:Long, to:Long, length:Long):Exception =
        new StringIndexOutOfBoundsException("range " + from + " to " + to + " is out of bounds for length " + length);

    // None of these takes null: `toString` on an argument is its check.
    @Service("string_slice") @Pure private static native def slice(text:String, from:Int, to:Int):String;
    @Service("string_equals") @Pure private static native def sameUnits(a:String, b:String):Boolean;
    @Service("string_hash") @Pure private static native def hash(text:String):Int;
    @Service("string_compare") @Pure private static native def compare(a:String, b:String):Int;
    @Service("string_compare_folded") @Pure private static native def compareFolded(a:String, b:String):Int;
    @Service("string_find_char") @Pure private static native def findChar(text:String, code:Int, from:Int):Int;
    @Service("string_find") @Pure private static native def find(text:String, part:String, from:Int):Int;
    @Service("string_count_pieces") @Pure private static native def countPieces(text:String, separator:String):Long;
    @Service("string_find_last") @Pure private static native def findLast(text:String, part:String, from:Int):Int;
    @Service("string_occurs_at") @Pure private static native def occursAt(text:String, part:String, index:Int):Boolean;
    @Service("string_trim") @Pure private static native def trimmed(text:String):String;
    @Service("string_to_lower") @Pure private static native def lowered(text:String):String;
    @Service("string_to_upper") @Pure private static native def raised(text:String):String;
}

public type String(value:String) = String{self == value};
