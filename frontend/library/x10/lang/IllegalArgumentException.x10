package x10.lang;

/** An argument is outside what the method takes. */
public class IllegalArgumentException extends Exception {
    public def this() { super(); }
    public def this(message:String) { super(message); }
    public def this(cause:CheckedThrowable) { super(cause); }
    public def this(message:String, cause:CheckedThrowable) { super(message, cause); }
}
