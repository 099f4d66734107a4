package x10.util.foreach;

/** The value of a reducer was read before its loop had run. */
public class ReduceNotReady extends Exception {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
