package x10.util;

import x10.compiler.NoInline;
import x10.xrx.Intrinsics;
import x10.xrx.Model;

/** Text that grows. Each `add` and `insert` gives this builder. */
@Model("collection")
public class StringBuilder implements Builder[Any, String] {
    /** The low byte of each character. */
    private var units:Rail[UByte] = Intrinsics.railNew[UByte](31);
    /** The high bytes, at least up to the last that is not zero. Most text has none, and then this is null. */
    private var highBytes:Rail[UByte] = null;
    private var used:Long = 0;

    public def this() {}

    /** How many characters there are. */
    public def length():Long = used;

    /** The text so far. */
    public def result():String {
        val low = units;
        val count = used;
        Intrinsics.checkBounds(count, low.size + 1);
        return highBytes == null ? Intrinsics.stringFromBytes(low, 0, count) : widened(low, highBytes, count);
    }

    /** The text so far. */
    public def toString():String = result();

    /** Appends a character. */
    public def add(c:Char):StringBuilder {
        val end = used;
        if (end == units.size) grow(end + 1);
        units(end) = c.ord() as UByte;
        if (c.ord() > 0xffn) highBytes = withHighByte(highBytes, end, c);
        used = end + 1;
        return this;
    }

    /** Appends text, or `null`. */
    public def addString(text:String):StringBuilder {
        val added = text == null ? "null" : text;
        val end = used;
        val length = Intrinsics.stringLength(added);
        val padded = (length | 15) + 1;
        if (end + padded > units.size) grow(end + padded);
        val low = units;
        Intrinsics.checkBounds(end + padded - 1, low.size);
        if (!Intrinsics.stringToBytes(added, low, end, padded)) highBytes = place(added, low, highBytes, end);
        used = end + length;
        return this;
    }

    /** Inserts text, or `null`, at a position. A position outside the text means its nearer end. */
    public def insertString(position:Int, text:String):StringBuilder {
        val added = text == null ? "null" : text;
        val start = Math.max(0, Math.min(position as Long, used));
        if (used + added.length() > units.size) grow(used + added.length());
        Rail.copy[UByte](units, start, units, start + added.length(), used - start);
        if (highBytes != null && start < highBytes.size) highBytes = withGap(highBytes, start, added.length());
        highBytes = place(added, units, highBytes, start);
        used += added.length();
        return this;
    }

    /** Appends text, or `null`. */
    public def add(text:String):StringBuilder = addString(text);
    /** Appends the value's `toString`, or `null`. */
    public def add(value:Any):StringBuilder = addString(String.valueOf[Any](value));
    /** Appends the digits. */
    public def add(value:Long):StringBuilder = addString(value.toString());
    /** Appends the digits. */
    public def add(value:Int):StringBuilder = addString(value.toString());
    /** Inserts the value's `toString`, or `null`, as `insertString` does. */
    public def insert(position:Int, value:Any):StringBuilder = insertString(position, String.valueOf[Any](value));

    private def grow(needed:Long):void {
        units = GrowableRail.grown[UByte](units, used, needed);
    }

    // Being static, these rare calls do not make the builder escape.

    /** Gives the high bytes. */
    @NoInline private static def place(text:String, low:Rail[UByte], high:Rail[UByte], start:Long):Rail[UByte] {
        var result:Rail[UByte] = high;
        for (i in 0..(Intrinsics.stringLength(text) - 1)) {
            val c = Intrinsics.stringUnit(text, i);
            low(start + i) = c.ord() as UByte;
            if (c.ord() > 0xffn) result = withHighByte(result, start + i, c);
        }
        return result;
    }

    @NoInline private static def withHighByte(high:Rail[UByte], index:Long, c:Char):Rail[UByte] {
        var result:Rail[UByte] = high == null ? Intrinsics.railNew[UByte](index + 1) : high;
        if (index >= result.size) result = GrowableRail.grown[UByte](result, result.size, index + 1);
        result(index) = (c.ord() >> 8) as UByte;
        return result;
    }

    private static def withGap(high:Rail[UByte], start:Long, length:Long):Rail[UByte] {
        val result = GrowableRail.moved[UByte](high, start, high.size + length);
        Rail.copy[UByte](high, start, result, start + length, high.size - start);
        return result;
    }

    @NoInline private static def widened(low:Rail[UByte], high:Rail[UByte], count:Long):String {
        val chars = Intrinsics.railNew[Char](count);
        for (i in 0..(count - 1)) chars(i) = Char.chr((low(i) as Int) | (i < high.size ? (high(i) as Int) << 8 : 0n));
        return new String(chars);
    }
}
