package x10.glb;

/**
 * Spreads tasks over all places by work stealing, and combines their results. The scheme is that of Saraswat and
 * others, "Lifeline-based Global Load Balancing" (2011).
 */
public final class GLB[Queue, R]{Queue <: TaskQueue[Queue, R]} {
    private val parameters:GLBParameters;
    private val workers:PlaceLocalHandle[Worker[Queue, R]];
    private val setUpNanos:Long;

    /** Makes a queue at each place. `startsAtOnePlace` is only a hint: `run` and `runParallel` settle that. */
    public def this(makeQueue:()=>Queue, parameters:GLBParameters, startsAtOnePlace:Boolean) {
        val began = System.nanoTime();
        this.parameters = parameters;
        workers = PlaceLocalHandle.make(Place.places(), () => new Worker[Queue, R](makeQueue(), parameters));
        setUpNanos = System.nanoTime() - began;
    }

    /** The queue of this place. */
    public def taskQueue():Queue = workers().queue;

    /** Calls `start`, which fills this place's queue. Then runs all tasks, and gives the combined result. */
    public def run(start:()=>void):Rail[R] {
        val began = System.nanoTime();
        start();
        return balance(false, began);
    }

    /** Runs the tasks that the queues of all places already hold, and gives the combined result. */
    public def runParallel():Rail[R] = balance(true, System.nanoTime());

    private def balance(allHaveWork:Boolean, began:Long):Rail[R] {
        val handle = workers;
        val root = here.id;
        finish for (place in Place.places()) at (place) async handle().run(handle, root, allHaveWork || here.id == root);
        val computed = System.nanoTime();

        finish for (place in Place.places()) at (place) async handle().combine();
        val combined = System.nanoTime();

        if (shows(GLBParameters.SHOW_RESULT_FLAG)) handle().result.display(handle().values);
        if (shows(GLBParameters.SHOW_TIMING_FLAG)) {
            Console.OUT.printf("Set up in %.6f s, computed in %.6f s, combined in %.6f s\n", setUpNanos / 1e9,
                (computed - began) / 1e9, (combined - computed) / 1e9);
        }
        if (shows(GLBParameters.SHOW_TASKFRAME_LOG_FLAG)) {
            for (place in Place.places()) at (place) handle().queue.printLog();
        }
        if (shows(GLBParameters.SHOW_GLB_FLAG)) {
            val total = new Logger(false);
            for (place in Place.places()) total.add(at (place) handle().logger.get(true));
            total.stats();
        }
        return handle().values;
    }

    private def shows(flag:Int):Boolean = (parameters.v & flag) != 0n;
}
