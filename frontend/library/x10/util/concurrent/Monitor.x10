package x10.util.concurrent;

import x10.xrx.Intrinsic;

/** A lock whose holder can wait for a change that another holder makes. */
public class Monitor extends Lock {
    public def this() { super(); }

    /** Gives the lock up, waits for a `release`, and takes the lock again. */
    public def await():void { awaitRelease(this); }

    /** Wakes every waiter, and unlocks. */
    public def release():void {
        wakeAll(this);
        unlock();
    }

    @Intrinsic("monitor_await") private static native def awaitRelease(monitor:Monitor):void;
    @Intrinsic("monitor_notify") private static native def wakeAll(monitor:Monitor):void;
}
