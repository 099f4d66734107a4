package x10.lang;

/** A failure that programs should not try to recover from. It need not be declared. */
public class Error extends CheckedThrowable {
    public def this() { super(); }
    public def this(message:String) { super(message); }
    public def this(cause:CheckedThrowable) { super(cause); }
    public def this(message:String, cause:CheckedThrowable) { super(message, cause); }
}
