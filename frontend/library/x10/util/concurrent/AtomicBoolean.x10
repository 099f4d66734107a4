package x10.util.concurrent;

import x10.xrx.Intrinsics;

/** A `Boolean` that activities may share. Every operation is atomic, and orders the accesses around it. */
public final class AtomicBoolean {
    private var value:Boolean;

    /** Starts at false. */
    public def this() { value = false; }
    public def this(initial:Boolean) { value = initial; }

    /** The value. */
    public def get():Boolean = Intrinsics.atomicGet[AtomicBoolean, Boolean](this);
    /** Replaces the value. */
    public def set(update:Boolean):void { Intrinsics.atomicSet[AtomicBoolean, Boolean](this, update); }
    /** Replaces the value, and gives the old one. */
    public def getAndSet(update:Boolean):Boolean = Intrinsics.atomicSwap[AtomicBoolean, Boolean](this, update);

    /** Replaces the value if it is `expected`, and says whether it did. */
    public def compareAndSet(expected:Boolean, update:Boolean):Boolean =
        Intrinsics.atomicCompareAndSet[AtomicBoolean, Boolean](this, expected, update);

    /** The same as `compareAndSet`. */
    public def weakCompareAndSet(expected:Boolean, update:Boolean):Boolean = compareAndSet(expected, update);
    /** The value, as text. */
    public def toString():String = String.valueOf[Boolean](get());
}
