package x10.util.concurrent;

import x10.xrx.Intrinsics;
import x10.xrx.Model;

/** A value that another activity computes. A copy that `at` makes stands for the original. */
public class Future[T] implements ()=>T {
    /** Null in a copy. */
    private transient val local:Outcome[T];
    private val original:GlobalRef[Outcome[T]];

    private def this(outcome:Outcome[T]) {
        local = outcome;
        original = GlobalRef[Outcome[T]](outcome);
    }

    /** Starts an activity that computes the value. It belongs to the caller's `finish`, and has no clock. */
    public static def make[T](compute:()=>T):Future[T] {
        val outcome = new Outcome[T]();
        async outcome.run(compute);
        return new Future[T](outcome);
    }

    /** Whether `force` would return at once. */
    public def forced():Boolean {
        if (local != null) return local.done.complete();
        val ref = original;
        return at (ref.home) ref().done.complete();
    }

    /** Waits for the value, and gives it or throws what computing it threw. */
    public def force():T {
        if (local != null) return local.await();
        val ref = original;
        return at (ref.home) ref().await();
    }

    /** The same as `force`. */
    public operator this():T = force();

    private static final class Outcome[V] {
        val done:Condition = new Condition();
        private var value:V = Intrinsics.zero[V]();
        private var failure:CheckedThrowable = null;

        def run(compute:()=>V):void {
            try {
                finish value = compute();
            } catch (thrown:MultipleExceptions) {
                failure = thrown.exceptions.size == 1 ? thrown.exceptions(0) : thrown;
            }
            done.release();
        }

        @Model("relay")
        def await():V {
            done.await();
            if (failure instanceof Error) throw failure as Error;
            if (failure != null) throw Exception.ensureException(failure);
            return value;
        }
    }
}
