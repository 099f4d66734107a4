package x10.util.concurrent;

import x10.xrx.Intrinsics;

/** A `Long` that activities may share. Every operation is atomic, and orders the accesses around it. */
public final class AtomicLong {
    private var value:Long;

    /** Starts at 0. */
    public def this() { value = 0; }
    public def this(initial:Long) { value = initial; }

    /** The value. */
    public def get():Long = Intrinsics.atomicGet[AtomicLong, Long](this);
    /** Replaces the value. */
    public def set(update:Long):void { Intrinsics.atomicSet[AtomicLong, Long](this, update); }
    /** Replaces the value, and gives the old one. */
    public def getAndSet(update:Long):Long = Intrinsics.atomicSwap[AtomicLong, Long](this, update);

    /** Replaces the value if it is `expected`, and says whether it did. */
    public def compareAndSet(expected:Long, update:Long):Boolean =
        Intrinsics.atomicCompareAndSet[AtomicLong, Long](this, expected, update);

    /** The same as `compareAndSet`. */
    public def weakCompareAndSet(expected:Long, update:Long):Boolean = compareAndSet(expected, update);
    /** The value, as text. */
    public def toString():String = String.valueOf[Long](get());

    /** Adds to the value, and gives the old one. */
    public def getAndAdd(delta:Long):Long = Intrinsics.atomicAdd[AtomicLong, Long](this, delta);
    /** Adds to the value, and gives the new one. */
    public def addAndGet(delta:Long):Long = getAndAdd(delta) + delta;
    /** Adds 1, and gives the old value. */
    public def getAndIncrement():Long = getAndAdd(1);
    /** Subtracts 1, and gives the old value. */
    public def getAndDecrement():Long = getAndAdd(-1);
    /** Adds 1, and gives the new value. */
    public def incrementAndGet():Long = addAndGet(1);
    /** Subtracts 1, and gives the new value. */
    public def decrementAndGet():Long = addAndGet(-1);

    /** The value, as an `Int`. */
    public def intValue():Int = get() as Int;
    /** The value, as a `Long`. */
    public def longValue():Long = get();
    /** The value, as a `Float`. */
    public def floatValue():Float = get() as Float;
    /** The value, as a `Double`. */
    public def doubleValue():Double = get() as Double;
}
