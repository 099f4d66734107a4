package x10.io;

/** A read went past the end of the input. */
public class EOFException extends IOException {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
