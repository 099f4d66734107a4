package x10.lang;

/** An operation is not allowed here, as `async` is inside `atomic`. */
public class IllegalOperationException extends Exception {
    public def this() { super("illegal operation exception"); }
    public def this(message:String) { super(message); }
}
