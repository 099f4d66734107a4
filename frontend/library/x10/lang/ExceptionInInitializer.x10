package x10.lang;

/** The initialiser of a static field threw the cause. */
public class ExceptionInInitializer extends Exception {
    public def this() { super("exception in static field initialization"); }
    public def this(message:String) { super(message); }
    public def this(cause:CheckedThrowable) { super("exception in static field initialization", cause); }
    public def this(message:String, cause:CheckedThrowable) { super(message, cause); }
}
