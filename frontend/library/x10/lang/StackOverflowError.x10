package x10.lang;

/** Calls are nested too deeply. */
public class StackOverflowError extends Error {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
