package x10.lang;

/** Carries a checked throwable, as its cause, where only an `Exception` may go. */
public class WrappedThrowable extends Exception {
    public def this() { super(); }
    public def this(message:String) { super(message); }
    public def this(cause:CheckedThrowable) { super(cause); }
    public def this(message:String, cause:CheckedThrowable) { super(message, cause); }
}
