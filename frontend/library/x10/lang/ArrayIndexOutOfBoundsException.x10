package x10.lang;

/** An index lies outside a rail or an array. */
public class ArrayIndexOutOfBoundsException extends IndexOutOfBoundsException {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
