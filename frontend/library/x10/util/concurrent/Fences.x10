package x10.util.concurrent;

import x10.xrx.Intrinsics;

/** Memory fences. They order nothing in X10's memory model: use `atomic` or an atomic variable. */
public class Fences {
    /** Orders nothing. */
    public static def loadLoadBarrier():void { Intrinsics.fence(); }
    /** Orders nothing. */
    public static def loadStoreBarrier():void { Intrinsics.fence(); }
    /** Orders nothing. */
    public static def storeLoadBarrier():void { Intrinsics.fence(); }
    /** Orders nothing. */
    public static def storeStoreBarrier():void { Intrinsics.fence(); }
}
