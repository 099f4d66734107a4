package x10.glb;

/** Lets a long `process` answer the places that have asked for work meanwhile. */
public class Context[Queue, R]{Queue <: TaskQueue[Queue, R]} implements ContextI {
    private val workers:PlaceLocalHandle[Worker[Queue, R]];

    def this(workers:PlaceLocalHandle[Worker[Queue, R]]) { this.workers = workers; }

    /** Answers the waiting requests, for which it may call the queue's `split`. */
    public def yield():void { workers().share(workers); }
    public def yielding():void { yield(); }
}
