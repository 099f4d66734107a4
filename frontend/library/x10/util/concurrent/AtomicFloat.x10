package x10.util.concurrent;

import x10.xrx.Intrinsics;

/** A `Float` that activities may share. Every operation is atomic, and orders the accesses around it. */
public final class AtomicFloat {
    private var value:Float;

    /** Starts at 0. */
    public def this() { value = 0.0f; }
    public def this(initial:Float) { value = initial; }

    /** The value. */
    public def get():Float = Intrinsics.atomicGet[AtomicFloat, Float](this);
    /** Replaces the value. */
    public def set(update:Float):void { Intrinsics.atomicSet[AtomicFloat, Float](this, update); }
    /** Replaces the value, and gives the old one. */
    public def getAndSet(update:Float):Float = Intrinsics.atomicSwap[AtomicFloat, Float](this, update);

    /** Replaces the value if it has the bits of `expected`, and says whether it did. */
    public def compareAndSet(expected:Float, update:Float):Boolean =
        Intrinsics.atomicCompareAndSet[AtomicFloat, Float](this, expected, update);

    /** The same as `compareAndSet`. */
    public def weakCompareAndSet(expected:Float, update:Float):Boolean = compareAndSet(expected, update);
    /** The value, as text. */
    public def toString():String = String.valueOf[Float](get());

    /** Adds to the value, and gives the old one. */
    public def getAndAdd(delta:Float):Float {
        var old:Float = get();
        while (!compareAndSet(old, old + delta)) old = get();
        return old;
    }

    /** Adds to the value, and gives the new one. */
    public def addAndGet(delta:Float):Float = getAndAdd(delta) + delta;
    /** Adds 1, and gives the old value. */
    public def getAndIncrement():Float = getAndAdd(1.0f);
    /** Subtracts 1, and gives the old value. */
    public def getAndDecrement():Float = getAndAdd(-1.0f);
    /** Adds 1, and gives the new value. */
    public def incrementAndGet():Float = addAndGet(1.0f);
    /** Subtracts 1, and gives the new value. */
    public def decrementAndGet():Float = addAndGet(-1.0f);

    /** The value, as an `Int`. */
    public def intValue():Int = get() as Int;
    /** The value, as a `Long`. */
    public def longValue():Long = get() as Long;
    /** The value, as a `Float`. */
    public def floatValue():Float = get();
    /** The value, as a `Double`. */
    public def doubleValue():Double = get() as Double;
}
