package x10.xrx;

import x10.compiler.Pure;
import x10.util.StringBuilder;

/** `String.format`: finds each `%` directive and its argument, and has the runtime write it. */
public final class Formatter {
    public static def format(pattern:String, args:Rail[Any]):String {
        val result = new StringBuilder();
        var position:Int = 0n;
        var used:Long = 0;
        var previous:Long = -1;
        while (true) {
            val start = pattern.indexOf('%', position);
            if (start < 0n) break;
            result.add(pattern.substring(position, start));
            position = directiveEnd(pattern, start);
            if (position < 0n) throw new IllegalArgumentException("malformed directive in format \"" + pattern + "\"");
            val directive = pattern.substring(start, position);
            val conversion = pattern(position - 1n);
            if (conversion == '%' || conversion == 'n') {
                result.add(conversion == 'n' ? '\n' : '%');
                continue;
            }
            val dollar = directive.indexOf('$');
            if (dollar > 0n) previous = Long.parse(directive.substring(1n, dollar)) - 1;
            else if (directive.indexOf('<') < 0n) previous = used++;
            if (previous < 0 || previous >= args.size) {
                throw new IllegalArgumentException("no argument for " + directive + " in format \"" + pattern + "\"");
            }
            result.add(apply(directive, conversion.toLowerCase(), args(previous)));
        }
        return result.add(pattern.substring(position)).result();
    }

    private static def apply(directive:String, conversion:Char, value:Any):String {
        if (conversion == 'b') return text(directive, value == null || value == (false as Any) ? "false" : "true");
        if (value == null) return text(directive, "null");
        if (conversion == 's') return text(directive, String.valueOf[Any](value.toString()));
        if (conversion == 'h') return text(directive, (value.hashCode() as UInt).toHexString());
        val written = number(directive, value);
        if (written == null) throw new IllegalArgumentException(directive + " cannot format a " + value.typeName());
        return written;
    }

    /** Null if the directive does not suit the value. */
    private static def number(directive:String, value:Any):String {
        if (value instanceof Double) return real(directive, value as Double);
        if (value instanceof Float) return real(directive, (value as Float) as Double);
        if (value instanceof Long) return signed(directive, value as Long, 64n);
        if (value instanceof Int) return signed(directive, (value as Int) as Long, 32n);
        if (value instanceof Short) return signed(directive, (value as Short) as Long, 16n);
        if (value instanceof Byte) return signed(directive, (value as Byte) as Long, 8n);
        if (value instanceof ULong) return unsigned(directive, value as ULong);
        if (value instanceof UInt) return unsigned(directive, (value as UInt) as ULong);
        if (value instanceof UShort) return unsigned(directive, (value as UShort) as ULong);
        if (value instanceof UByte) return unsigned(directive, (value as UByte) as ULong);
        if (value instanceof Char) return signed(directive, (value as Char).ord() as Long, 32n);
        if (value instanceof Boolean) return signed(directive, (value as Boolean) ? 1 : 0, 32n);
        return null;
    }

    /** The index after the directive that starts at `start`, or -1 if it is malformed. */
    @Service("format_directive_end") @Pure private static native def directiveEnd(pattern:String, start:Int):Int;
    @Service("format_text") @Pure private static native def text(directive:String, value:String):String;
    @Service("format_real") @Pure private static native def real(directive:String, value:Double):String;
    @Service("format_signed") @Pure private static native def signed(directive:String, value:Long, bits:Int):String;
    @Service("format_unsigned") @Pure private static native def unsigned(directive:String, value:ULong):String;
}
