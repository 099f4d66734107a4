package x10.lang;

/** An index lies outside a string. */
public class StringIndexOutOfBoundsException extends IndexOutOfBoundsException {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
