package x10.io;

/** A file could not be opened. */
public class FileNotFoundException extends IOException {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
