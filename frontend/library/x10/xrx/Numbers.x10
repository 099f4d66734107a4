package x10.xrx;

import x10.compiler.Pure;

/** Text and bit operations that the numeric types share. */
public final class Numbers {
    @Model("parse")
    public static def parseSigned(text:String, radix:Int, min:Long, max:Long):Long {
        return parseBits(text, radix, min, max as ULong);
    }

    @Model("parse")
    public static def parseUnsigned(text:String, radix:Int, max:ULong):ULong {
        return parseBits(text, radix, 0, max) as ULong;
    }

    /** Only a result of 0 can mean a failure, so other text is read once. */
    private static def parseBits(text:String, radix:Int, min:Long, max:ULong):Long {
        val bits = text == null ? 0 : integerOf(text, radix, min, max);
        if (bits == 0 && (text == null || !spellsInteger(text, radix, min, max))) throw malformed(text);
        return bits;
    }

    /** The text itself, if it spells a floating-point number. */
    public static def requireReal(text:String):String {
        if (text == null || !spellsReal(text)) throw malformed(text);
        return text;
    }

    private static def malformed(text:String):NumberFormatException =
        new NumberFormatException("For input string: \"" + text + "\"");

    @Service("signed_to_string") @Pure public static native def signedText(value:Long, radix:Int):String;
    @Service("unsigned_to_string") @Pure public static native def unsignedText(value:ULong, radix:Int):String;
    @Service("double_to_string") @Pure public static native def doubleText(value:Double):String;
    @Service("float_to_string") @Pure public static native def floatText(value:Float):String;
    @Service("double_to_hex") @Pure public static native def hexText(value:Double):String;
    @Service("parse_double") @Pure public static native def doubleOf(text:String):Double;
    @Service("parse_float") @Pure public static native def floatOf(text:String):Float;
    @Service("reverse_bits") @Pure public static native def reverseBits(value:Long):Long;
    @Service("reverse_bytes") @Pure public static native def reverseBytes(value:Long):Long;

    @Service("spells_integer") @Pure
    private static native def spellsInteger(text:String, radix:Int, min:Long, max:ULong):Boolean;
    @Service("parse_integer") @Pure
    private static native def integerOf(text:String, radix:Int, min:Long, max:ULong):Long;
    @Service("spells_real") @Pure private static native def spellsReal(text:String):Boolean;
}
