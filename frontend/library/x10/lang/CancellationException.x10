package x10.lang;

/** A computation was cancelled. */
public class CancellationException extends DeadPlaceException {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
