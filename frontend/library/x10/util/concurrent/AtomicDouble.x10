package x10.util.concurrent;

import x10.xrx.Intrinsics;

/** A `Double` that activities may share. Every operation is atomic, and orders the accesses around it. */
public final class AtomicDouble {
    private var value:Double;

    /** Starts at 0. */
    public def this() { value = 0.0; }
    public def this(initial:Double) { value = initial; }

    /** The value. */
    public def get():Double = Intrinsics.atomicGet[AtomicDouble, Double](this);
    /** Replaces the value. */
    public def set(update:Double):void { Intrinsics.atomicSet[AtomicDouble, Double](this, update); }
    /** Replaces the value, and gives the old one. */
    public def getAndSet(update:Double):Double = Intrinsics.atomicSwap[AtomicDouble, Double](this, update);

    /** Replaces the value if it has the bits of `expected`, and says whether it did. */
    public def compareAndSet(expected:Double, update:Double):Boolean =
        Intrinsics.atomicCompareAndSet[AtomicDouble, Double](this, expected, update);

    /** The same as `compareAndSet`. */
    public def weakCompareAndSet(expected:Double, update:Double):Boolean = compareAndSet(expected, update);
    /** The value, as text. */
    public def toString():String = String.valueOf[Double](get());

    /** Adds to the value, and gives the old one. */
    public def getAndAdd(delta:Double):Double {
        var old:Double = get();
        while (!compareAndSet(old, old + delta)) old = get();
        return old;
    }

    /** Adds to the value, and gives the new one. */
    public def addAndGet(delta:Double):Double = getAndAdd(delta) + delta;
    /** Adds 1, and gives the old value. */
    public def getAndIncrement():Double = getAndAdd(1.0);
    /** Subtracts 1, and gives the old value. */
    public def getAndDecrement():Double = getAndAdd(-1.0);
    /** Adds 1, and gives the new value. */
    public def incrementAndGet():Double = addAndGet(1.0);
    /** Subtracts 1, and gives the new value. */
    public def decrementAndGet():Double = addAndGet(-1.0);

    /** The value, as an `Int`. */
    public def intValue():Int = get() as Int;
    /** The value, as a `Long`. */
    public def longValue():Long = get() as Long;
    /** The value, as a `Float`. */
    public def floatValue():Float = get() as Float;
    /** The value, as a `Double`. */
    public def doubleValue():Double = get();
}
