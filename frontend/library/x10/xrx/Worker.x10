package x10.xrx;

import x10.io.Unserializable;
import x10.util.HashSet;

/**
 * What `Runtime.worker` gives: a handle by which one activity wakes another. It stands for the activity, not for a
 * thread, since activities move between threads and one that parks holds none.
 */
public final class Worker implements Unserializable {
    /** The activities whose next `park` returns at once. */
    private static val permits:HashSet[Long] = new HashSet[Long]();

    private val activity:Long = activityId();

    def this() {}

    /** Waits for an `unpark` of this activity, unless there was one since its last `park`. */
    public static def park():void {
        val activity = activityId();
        when (permits.contains(activity)) permits.remove(activity);
    }

    /** Ends the activity's present `park`, or else its next. */
    public def unpark():void { atomic permits.add(activity); }

    /** Whether `that` stands for the same activity. */
    public def equals(that:Any):Boolean = that instanceof Worker && (that as Worker).activity == activity;
    public def hashCode():Int = activity.hashCode();

    @Service("activity_id") private static native def activityId():Long;
}
