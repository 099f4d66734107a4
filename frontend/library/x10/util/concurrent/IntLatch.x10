package x10.util.concurrent;

/** A number that starts at 0, and a gate that opens when the number is first set to another. */
public class IntLatch extends Monitor implements ()=>Int {
    private val latch:SimpleIntLatch = new SimpleIntLatch();

    public def this() { super(); }

    /** Sets the number. */
    public def set(value:Int):void { latch.overwrite(value); }
    /** Sets the number. */
    public operator this()=(value:Int):void { latch.overwrite(value); }
    /** Waits until the gate is open. */
    public def await():void { latch.await(); }
    /** The number. */
    public operator this():Int = latch();
}
