package x10.lang;

/** A truth value. */
public struct Boolean implements Comparable[Boolean] {
    /** `true`. */
    public static val TRUE:Boolean = true;
    /** `false`. */
    public static val FALSE:Boolean = false;

    /** Whether the text is `true`, in any case. */
    public static def parse(text:String):Boolean = "true".equalsIgnoreCase(text);
    /** The same as `parse`. */
    public static def parseBoolean(text:String):Boolean = parse(text);

    /** `true` or `false`. */
    public def toString():String = this ? "true" : "false";
    /** -1, 0 or 1, with `false` before `true`. */
    public def compareTo(that:Boolean):Int = this == that ? 0n : this ? 1n : -1n;
    /** Whether `that` is the same value. */
    public def equals(that:Boolean):Boolean = this == that;
    /** Whether `that` is a `Boolean` with the same value. */
    public def equals(that:Any):Boolean = that instanceof Boolean && this == (that as Boolean);
    /** A hash of the value. */
    public def hashCode():Int = this ? 1231n : 1237n;
}

public type Boolean(value:Boolean) = Boolean{self == value};
