package x10.util.concurrent;

import x10.xrx.Intrinsics;

/** A value that another activity computes. */
public class Future[T] implements ()=>T {
    private val done:Condition = new Condition();
    private var value:T;
    private var failure:CheckedThrowable = null;

    private def this() { value = Intrinsics.zero[T](); }

    /** Starts an activity that computes the value. It belongs to the caller's `finish`, and has no clock. */
    public static def make[T](compute:()=>T):Future[T] {
        val future = new Future[T]();
        async future.run(compute);
        return future;
    }

    /** Whether `force` would return at once. */
    public def forced():Boolean = done.complete();

    /** Waits for the value, and gives it or throws what computing it threw. */
    public def force():T {
        done.await();
        if (failure instanceof Error) throw failure as Error;
        if (failure != null) throw Exception.ensureException(failure);
        return value;
    }

    /** The same as `force`. */
    public operator this():T = force();

    private def run(compute:()=>T):void {
        try {
            finish value = compute();
        } catch (thrown:MultipleExceptions) {
            failure = thrown.exceptions.size == 1 ? thrown.exceptions(0) : thrown;
        }
        done.release();
    }
}
