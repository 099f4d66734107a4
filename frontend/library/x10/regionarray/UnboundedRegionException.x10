package x10.regionarray;

/** An operation needs a bound that the region does not have. */
public class UnboundedRegionException extends Exception {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
