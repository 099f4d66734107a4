package x10.lang;

/** There is no room for an object. */
public class OutOfMemoryError extends Error {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
