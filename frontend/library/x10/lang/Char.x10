package x10.lang;

import x10.compiler.Pure;
import x10.util.Ordered;
import x10.xrx.Intrinsics;
import x10.xrx.Service;

/** One UTF-16 code unit. */
public struct Char implements Comparable[Char], Ordered[Char] {
    /** The character with this code. */
    public static def chr(code:Int):Char = Intrinsics.convert[Int, Char](code);
    /** The code of a character. */
    public static def ord(c:Char):Int = c.ord();

    /** The code, from 0 to 65535. */
    public def ord():Int = Intrinsics.convert[Char, Int](this);
    /** A string of this character alone. */
    public def toString():String = text(ord());

    /** Whether this is a lower-case letter. */
    public def isLowerCase():Boolean = isAscii() ? within('a', 'z') : lowerCase(ord());
    /** Whether this is an upper-case letter. */
    public def isUpperCase():Boolean = isAscii() ? within('A', 'Z') : upperCase(ord());
    /** Whether this is a title-case letter, which is a digraph with a capital first half. */
    public def isTitleCase():Boolean = !isUpperCase() && !isLowerCase() && toLowerCase() != this;
    /** Whether this is a decimal digit of some script. */
    public def isDigit():Boolean = (this >= '0' && this <= '9') || (ord() > 127n && digit(ord()));
    /** Whether this is a letter of any script. */
    public def isLetter():Boolean = isAscii() ? chr(ord() | 32n).within('a', 'z') : letter(ord());
    /** Whether this is a letter or a digit. */
    public def isLetterOrDigit():Boolean = isLetter() || isDigit();
    /** Whether this is a Unicode space, line separator or paragraph separator. */
    public def isSpaceChar():Boolean = space(ord()) && !isISOControl();
    /** Whether this separates words: a space that may break, a tab or a line end. */
    public def isWhitespace():Boolean {
        val code = ord();
        if (isAscii()) return within('\t', '\r') || (code >= 0x1cn && code <= 0x20n);
        if (code == 0x85n || code == 0xa0n || code == 0x2007n || code == 0x202fn) return false;
        return space(code);
    }
    /** Whether this is a control code. */
    public def isISOControl():Boolean = ord() < 0x20n || (ord() >= 0x7fn && ord() <= 0x9fn);
    /** The lower-case form, or this if it has none. */
    public def toLowerCase():Char = chr(isAscii() ? ord() + (within('A', 'Z') ? 32n : 0n) : lowered(ord()));
    /** The upper-case form, or this if it has none. */
    public def toUpperCase():Char = chr(isAscii() ? ord() - (within('a', 'z') ? 32n : 0n) : raised(ord()));
    /** The form that starts a capitalised word. */
    public def toTitleCase():Char {
        val upper = toUpperCase();
        val digraph = chr(upper.ord() + 1n);
        return digraph.isTitleCase() && digraph.toUpperCase() == upper ? digraph : upper;
    }

    /** -1 if this code is below that of `that`, 1 if it is above, and otherwise 0. */
    public def compareTo(that:Char):Int = ord().compareTo(that.ord());
    /** Whether `that` is the same value. */
    public def equals(that:Char):Boolean = this == that;
    /** Whether `that` is a `Char` with the same value. */
    public def equals(that:Any):Boolean = that instanceof Char && this == (that as Char);
    /** The code. */
    public def hashCode():Int = ord();

    // The operators are built in. These declarations serve calls through the interfaces.
    public operator this < (that:Char):Boolean = this < that;
    public operator this > (that:Char):Boolean = this > that;
    public operator this <= (that:Char):Boolean = this <= that;
    public operator this >= (that:Char):Boolean = this >= that;

    private def isAscii():Boolean = ord() < 128n;
    private def within(first:Char, last:Char):Boolean = ((ord() - first.ord()) as UInt) <= ((last - first) as UInt);

    @Service("char_to_string") @Pure private static native def text(code:Int):String;
    @Service("char_is_lower") @Pure private static native def lowerCase(code:Int):Boolean;
    @Service("char_is_upper") @Pure private static native def upperCase(code:Int):Boolean;
    @Service("char_is_digit") @Pure private static native def digit(code:Int):Boolean;
    @Service("char_is_letter") @Pure private static native def letter(code:Int):Boolean;
    @Service("char_is_space") @Pure private static native def space(code:Int):Boolean;
    @Service("char_to_lower") @Pure private static native def lowered(code:Int):Int;
    @Service("char_to_upper") @Pure private static native def raised(code:Int):Int;
}

public type Char(value:Char) = Char{self == value};
