package x10.util.concurrent;

import x10.xrx.Model;

/** A barrier for a fixed number of activities of one place. */
public final class SPMDBarrier(count:Int) {
    private val monitor:Monitor = new Monitor();
    private var arrived:Int = 0n;
    private var phase:Long = 0;

    public def this(count:Int) { property(count); }

    /** Does nothing: the barrier only counts arrivals. */
    public def register():void {}

    /** Waits until `count` activities have called this. */
    @Model("counted_barrier")
    public def advance():void {
        monitor.lock();
        val current = phase;
        if (++arrived == count) {
            arrived = 0n;
            phase++;
            monitor.release();
        } else {
            while (phase == current) monitor.await();
            monitor.unlock();
        }
    }
}
