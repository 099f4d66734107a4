package x10.compiler;

import x10.xrx.Model;
import x10.xrx.Runtime;

/**
 * One object for each worker thread, made at its first use. An activity has its worker's object to itself
 * until it blocks or ends.
 */
public final class WorkerLocal[T]{T isref, T haszero} implements ()=>T, (T)=>void {
    private val slots:Rail[T] = new Rail[T](Runtime.MAX_THREADS as Long);
    private var init:()=>T;

    /** `init` makes each object. If it is null, a worker has none until it is given one. */
    public def this(init:()=>T) { this.init = init; }

    /** This worker's object. */
    @Model("worker_slot")
    public operator this():T {
        val existing = slots(Runtime.workerId() as Long);
        if (existing != null || init == null) return existing;
        val made = init();
        this(made);
        return made;
    }

    /** Replaces this worker's object. */
    @Model("worker_slot")
    public operator this(value:T):void { slots(Runtime.workerId() as Long) = value; }

    /** Forgets every object, and has `init` make the new ones. */
    public def resetAll(init:()=>T):void {
        this.init = init;
        slots.clear();
    }

    /** Applies `op` to every object. */
    public def applyToAll(op:(T)=>void):void {
        for (value in slots) {
            if (value != null) op(value);
        }
    }

    /** Folds the objects; null if there are none. */
    public def reduce(op:(T, T)=>T):T = reduce(Zero.get[T](), op);

    /** Folds the objects into `start`, unless that is null. */
    public def reduce(start:T, op:(T, T)=>T):T {
        var total:T = start;
        for (value in slots) {
            if (value != null) total = total == null ? value : op(total, value);
        }
        return total;
    }
}
