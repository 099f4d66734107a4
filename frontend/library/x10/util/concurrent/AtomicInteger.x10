package x10.util.concurrent;

import x10.xrx.Intrinsics;

/** An `Int` that activities may share. Every operation is atomic, and orders the accesses around it. */
public final class AtomicInteger {
    private var value:Int;

    /** Starts at 0. */
    public def this() { value = 0n; }
    public def this(initial:Int) { value = initial; }

    /** The value. */
    public def get():Int = Intrinsics.atomicGet[AtomicInteger, Int](this);
    /** Replaces the value. */
    public def set(update:Int):void { Intrinsics.atomicSet[AtomicInteger, Int](this, update); }
    /** Replaces the value, and gives the old one. */
    public def getAndSet(update:Int):Int = Intrinsics.atomicSwap[AtomicInteger, Int](this, update);

    /** Replaces the value if it is `expected`, and says whether it did. */
    public def compareAndSet(expected:Int, update:Int):Boolean =
        Intrinsics.atomicCompareAndSet[AtomicInteger, Int](this, expected, update);

    /** The same as `compareAndSet`. */
    public def weakCompareAndSet(expected:Int, update:Int):Boolean = compareAndSet(expected, update);
    /** The value, as text. */
    public def toString():String = String.valueOf[Int](get());

    /** Adds to the value, and gives the old one. */
    public def getAndAdd(delta:Int):Int = Intrinsics.atomicAdd[AtomicInteger, Int](this, delta);
    /** Adds to the value, and gives the new one. */
    public def addAndGet(delta:Int):Int = getAndAdd(delta) + delta;
    /** Adds 1, and gives the old value. */
    public def getAndIncrement():Int = getAndAdd(1n);
    /** Subtracts 1, and gives the old value. */
    public def getAndDecrement():Int = getAndAdd(-1n);
    /** Adds 1, and gives the new value. */
    public def incrementAndGet():Int = addAndGet(1n);
    /** Subtracts 1, and gives the new value. */
    public def decrementAndGet():Int = addAndGet(-1n);

    /** The value, as an `Int`. */
    public def intValue():Int = get();
    /** The value, as a `Long`. */
    public def longValue():Long = get() as Long;
    /** The value, as a `Float`. */
    public def floatValue():Float = get() as Float;
    /** The value, as a `Double`. */
    public def doubleValue():Double = get() as Double;
}
