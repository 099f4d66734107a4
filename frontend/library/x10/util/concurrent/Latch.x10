package x10.util.concurrent;

/** A gate that opens once and for good. */
public class Latch extends Monitor implements ()=>Boolean {
    private val opened:Condition = new Condition();

    public def this() { super(); }

    /** Opens the gate. */
    public def release():void { opened.release(); }
    /** Waits until the gate is open. */
    public def await():void { opened.await(); }
    /** Whether the gate is open. */
    public operator this():Boolean = opened.complete();
}
