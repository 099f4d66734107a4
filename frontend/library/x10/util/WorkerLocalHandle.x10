package x10.util;

import x10.compiler.WorkerLocal;

/** A `WorkerLocal` at every place. Each method works on that of the current place. */
public final class WorkerLocalHandle[T]{T isref, T haszero} implements ()=>T, (T)=>void {
    private val locals:PlaceLocalHandle[WorkerLocal[T]];

    /** A worker has no object until it is given one. */
    public def this() { this(null as ()=>T); }
    /** `init` makes each object. */
    public def this(init:()=>T) {
        locals = PlaceLocalHandle.make[WorkerLocal[T]](Place.places(), () => new WorkerLocal[T](init));
    }

    /** This worker's object. */
    public operator this():T = locals()();
    /** Replaces this worker's object. */
    public operator this(value:T):void { locals()(value); }
    /** Forgets every object, and has `init` make the new ones. */
    public def initLocal(init:()=>T):void { locals().resetAll(init); }
    /** Applies `op` to every object. */
    public def applyLocal(op:(T)=>void):void { locals().applyToAll(op); }
    /** Folds the objects; null if there are none. */
    public def reduceLocal(op:(T, T)=>T):T = locals().reduce(op);
    /** Folds the objects into `start`. */
    public def reduceLocal(start:T, op:(T, T)=>T):T = locals().reduce(start, op);
}
