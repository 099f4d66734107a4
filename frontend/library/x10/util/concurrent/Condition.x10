package x10.util.concurrent;

import x10.io.Unserializable;
import x10.xrx.Intrinsic;
import x10.xrx.Synchronizer;

/** An event that happens once, and that activities can wait for. */
@Synchronizer
public class Condition implements Unserializable {
    public def this() {}

    /** Makes it happen, and wakes every waiter. */
    public def release():void { open(this); }
    /** Waits until it has happened. */
    public def await():void { awaitOpen(this); }
    /** Waits until it has happened, but for no more than `timeout` nanoseconds. */
    public def await(timeout:Long):void { awaitOpenFor(this, timeout); }
    /** Whether it has happened. */
    public def complete():Boolean = isOpen(this);

    @Intrinsic("latch_open") private static native def open(latch:Condition):void;
    @Intrinsic("latch_await") private static native def awaitOpen(latch:Condition):void;
    @Intrinsic("latch_await_for") private static native def awaitOpenFor(latch:Condition, nanoseconds:Long):void;
    @Intrinsic("latch_is_open") private static native def isOpen(latch:Condition):Boolean;
}
