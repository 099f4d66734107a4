package x10.lang;

/** A failure that a method need not declare. */
public class Exception extends CheckedException {
    public def this() { super(); }
    public def this(message:String) { super(message); }
    public def this(cause:CheckedThrowable) { super(cause); }
    public def this(message:String, cause:CheckedThrowable) { super(message, cause); }

    /** The throwable itself if it is an `Exception`, and otherwise one that wraps it. */
    public static def ensureException(throwable:CheckedThrowable):Exception {
        if (throwable instanceof Exception) return throwable as Exception;
        return new WrappedThrowable(throwable);
    }
}
