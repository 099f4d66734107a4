package x10.lang;

/** An integer was divided by zero. */
public class ArithmeticException extends Exception {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
