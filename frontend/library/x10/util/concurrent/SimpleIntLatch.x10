package x10.util.concurrent;

/** A number that starts at 0, and a gate that opens when the number is first set to another. */
public class SimpleIntLatch extends Lock {
    private val number:AtomicInteger = new AtomicInteger();
    private val opened:Condition = new Condition();

    public def this() { super(); }

    /** Sets the number, if it is still 0. */
    public def set(value:Int):void {
        number.compareAndSet(0n, value);
        if (value != 0n) opened.release();
    }

    /** Sets the number, whatever it is. */
    def overwrite(value:Int):void {
        number.set(value);
        if (value != 0n) opened.release();
    }

    /** The same as `set`. */
    public operator this()=(value:Int):void { set(value); }
    /** Waits until the gate is open. */
    public def await():void { opened.await(); }
    /** The number. */
    public operator this():Int = number.get();
}
