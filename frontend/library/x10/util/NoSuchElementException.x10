package x10.util;

/** A collection does not have the element or key that was asked for. */
public class NoSuchElementException extends Exception {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
