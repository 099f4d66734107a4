package x10.lang;

/** A string does not spell a number of the wanted type. */
public class NumberFormatException extends IllegalArgumentException {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
