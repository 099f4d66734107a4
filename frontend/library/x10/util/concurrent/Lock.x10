package x10.util.concurrent;

import x10.io.Unserializable;
import x10.xrx.Intrinsic;
import x10.xrx.Synchronizer;

/** Mutual exclusion. The lock belongs to an activity, which may take it again. */
@Synchronizer
public class Lock implements Unserializable {
    public def this() {}

    /** Waits until no other activity holds the lock, and takes it. */
    public def lock():void { acquire(this); }
    /** Takes the lock if no other activity holds it, and says whether it did. A failure orders nothing. */
    public def tryLock():Boolean = tryAcquire(this);
    /** Undoes one `lock` of this activity. */
    public def unlock():void { relinquish(this); }
    /** How many times this activity holds the lock. */
    public def getHoldCount():Int = holdCount(this);

    @Intrinsic("lock") private static native def acquire(lock:Lock):void;
    @Intrinsic("try_lock") private static native def tryAcquire(lock:Lock):Boolean;
    @Intrinsic("unlock") private static native def relinquish(lock:Lock):void;
    @Intrinsic("hold_count") private static native def holdCount(lock:Lock):Int;
}
