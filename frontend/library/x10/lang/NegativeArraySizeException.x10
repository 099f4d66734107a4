package x10.lang;

/** A rail or an array was given a negative size. */
public class NegativeArraySizeException extends Exception {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
