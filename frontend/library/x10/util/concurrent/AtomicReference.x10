package x10.util.concurrent;

import x10.xrx.Intrinsics;

/** A reference that activities may share. Every operation is atomic, and orders the accesses around it. */
public final class AtomicReference[T]{T isref} {
    private var value:T;

    /** Starts at null. */
    public def this() { value = Intrinsics.zero[T](); }
    public def this(initial:T) { value = initial; }

    /** A new one that starts at null. */
    public static def newAtomicReference[T](){T isref}:AtomicReference[T] = new AtomicReference[T]();
    /** A new one. */
    public static def newAtomicReference[T](initial:T){T isref}:AtomicReference[T] = new AtomicReference[T](initial);

    /** The value. */
    public def get():T = Intrinsics.atomicGet[AtomicReference[T], T](this);
    /** Replaces the value. */
    public def set(update:T):void { Intrinsics.atomicSet[AtomicReference[T], T](this, update); }
    /** Replaces the value, and gives the old one. */
    public def getAndSet(update:T):T = Intrinsics.atomicSwap[AtomicReference[T], T](this, update);

    /** Replaces the value if it is `expected`, and says whether it did. */
    public def compareAndSet(expected:T, update:T):Boolean =
        Intrinsics.atomicCompareAndSet[AtomicReference[T], T](this, expected, update);

    /** The same as `compareAndSet`. */
    public def weakCompareAndSet(expected:T, update:T):Boolean = compareAndSet(expected, update);
    /** The value, as text. */
    public def toString():String = String.valueOf[T](get());
}
