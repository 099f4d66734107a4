package x10.lang;

/** A value was cast to a type that it does not have. */
public class ClassCastException extends Exception {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
