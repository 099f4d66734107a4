package x10.util;

import x10.xrx.Intrinsics;
import x10.xrx.Model;

/** Text that grows. Each `add` and `insert` gives this builder. */
@Model("collection")
public class StringBuilder implements Builder[Any, String] {
    private var units:Rail[Char] = Intrinsics.railNew[Char](16);
    private var used:Long = 0;

    public def this() {}

    /** How many characters there are. */
    public def length():Long = used;
    /** The text so far. */
    public def result():String = new String(units, 0, used);
    /** The text so far. */
    public def toString():String = result();

    /** Appends a character. */
    public def add(c:Char):StringBuilder {
        val end = used;
        if (end == units.size) grow(end + 1);
        units(end) = c;
        used = end + 1;
        return this;
    }

    /** Appends text, or `null`. */
    public def addString(text:String):StringBuilder {
        val added = text == null ? "null" : text;
        val end = used;
        if (end + added.length() > units.size) grow(end + added.length());
        place(end, added);
        used = end + added.length();
        return this;
    }

    /** Inserts text, or `null`, at a position. A position outside the text means its nearer end. */
    public def insertString(position:Int, text:String):StringBuilder {
        val added = text == null ? "null" : text;
        val start = Math.max(0, Math.min(position as Long, used));
        if (used + added.length() > units.size) grow(used + added.length());
        Rail.copy[Char](units, start, units, start + added.length(), used - start);
        place(start, added);
        used += added.length();
        return this;
    }

    /** Appends text, or `null`. */
    public def add(text:String):StringBuilder = addString(text);
    /** Appends the value's `toString`, or `null`. */
    public def add(value:Any):StringBuilder = addString(String.valueOf[Any](value));
    /** Appends the digits. */
    public def add(value:Long):StringBuilder = addDigits(value);
    /** Appends the digits. */
    public def add(value:Int):StringBuilder = addDigits(value as Long);
    /** Inserts the value's `toString`, or `null`, as `insertString` does. */
    public def insert(position:Int, value:Any):StringBuilder = insertString(position, String.valueOf[Any](value));

    private def addDigits(value:Long):StringBuilder {
        if (value < 0) add('-');
        var rest:ULong = (value < 0 ? -value : value) as ULong;
        var end:Long = used + 1;
        for (var power:ULong = 10ul; power <= rest; power *= 10ul) end++;
        if (end > units.size) grow(end);
        val target = units;
        for (var i:Long = end - 1; i >= used; i--) {
            target(i) = Char.chr(48n + ((rest % 10ul) as Int));
            rest /= 10ul;
        }
        used = end;
        return this;
    }

    private def place(start:Long, text:String):void {
        val target = units;
        for (i in 0..(Intrinsics.stringLength(text) - 1)) target(start + i) = Intrinsics.stringUnit(text, i);
    }

    private def grow(needed:Long):void {
        units = GrowableRail.moved[Char](units, used, Math.max(needed, 2 * units.size));
    }
}
