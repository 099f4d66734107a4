package x10.lang;

/** An object is not in a state that allows the call. */
public class IllegalStateException extends Exception {
    public def this() { super(); }
    public def this(message:String) { super(message); }
    public def this(cause:CheckedThrowable) { super(cause); }
    public def this(message:String, cause:CheckedThrowable) { super(message, cause); }
}
