package x10.lang;

/** A constraint did not hold when the program ran. */
public class FailedDynamicCheckException extends ClassCastException {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
