package x10.util;

/** Reads numbers as X10 source spells them, and a few other conveniences. */
public class StringUtil {
    /** 16 after `0x`, 8 after another leading `0`, and otherwise 10. */
    public static def radix(text:String):Int {
        val digits = text.startsWith("-") || text.startsWith("+") ? text.substring(1n) : text;
        if (digits.toLowerCase().startsWith("0x")) return 16n;
        return digits.length() > 1n && digits(0n) == '0' && digits(1n).isDigit() ? 8n : 10n;
    }

    /** A literal in upper case without its type suffix, and the suffix. */
    public static def stripNumericType(text:String):Pair[String, String] {
        val literal = text.trim().toUpperCase();
        val suffixes = radix(literal) == 16n ? "ULNSY" : "ULNSYFD";
        var end:Int = literal.length();
        while (end > 0n && suffixes.indexOf(literal(end - 1n)) >= 0n) end--;
        return Pair[String, String](literal.substring(0n, end), literal.substring(end));
    }

    /** Reads an integer literal. */
    public static def parseByte(text:String):Byte = Byte.parse(digitsOf(text), radix(text));
    /** Reads an integer literal. */
    public static def parseShort(text:String):Short = Short.parse(digitsOf(text), radix(text));
    /** Reads an integer literal. */
    public static def parseInt(text:String):Int = Int.parse(digitsOf(text), radix(text));
    /** Reads an integer literal. */
    public static def parseLong(text:String):Long = Long.parse(digitsOf(text), radix(text));
    /** Reads an integer literal. */
    public static def parseUByte(text:String):UByte = UByte.parse(digitsOf(text), radix(text));
    /** Reads an integer literal. */
    public static def parseUShort(text:String):UShort = UShort.parse(digitsOf(text), radix(text));
    /** Reads an integer literal. */
    public static def parseUInt(text:String):UInt = UInt.parse(digitsOf(text), radix(text));
    /** Reads an integer literal. */
    public static def parseULong(text:String):ULong = ULong.parse(digitsOf(text), radix(text));

    /** Reads `true`, `yes`, `on` or `1`, or one of their opposites, or throws `IllegalArgumentException`. */
    public static def checkBoolean(text:String):Boolean {
        val word = text.trim().toLowerCase();
        for (yes in ["true", "t", "yes", "on", "ok", "okay", "1", "yea", "si", "sim", "oui", "ja"]) {
            if (word.equals(yes)) return true;
        }
        for (no in ["false", "f", "no", "off", "0", "nay", "non", "nao", "nein"]) {
            if (word.equals(no)) return false;
        }
        throw new IllegalArgumentException("\"" + text + "\" is neither true nor false");
    }

    /** The elements between commas, in indented lines of at most 80 characters. */
    public static def formatArray[T](values:Rail[T]):String = formatArray[T](values, ", ", "    ", 80n);

    /** The elements between separators, in lines that start with `indent` and hold at most `width` characters. */
    public static def formatArray[T](values:Rail[T], separator:String, indent:String, width:Int):String {
        val text = new StringBuilder();
        var lineStart:Long = 0;
        for (i in 0..(values.size - 1)) {
            val item = String.valueOf[T](values(i)) + (i + 1 < values.size ? separator : "");
            if (i > 0 && text.length() - lineStart + item.length() > width) lineStart = text.add('\n').length();
            if (text.length() == lineStart) text.add(indent);
            text.add(item);
        }
        return text.result();
    }

    private static def digitsOf(text:String):String {
        val literal = stripNumericType(text).first;
        if (radix(literal) != 16n) return literal;
        val x = literal.indexOf('X');
        return literal.substring(0n, x - 1n) + literal.substring(x + 1n);
    }
}
