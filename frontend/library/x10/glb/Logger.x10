package x10.glb;

/** What one place has stolen and had stolen, and how it spent its time. */
public final class Logger {
    /** Tasks that ran here. */
    public var nodesCount:Long = 0;
    /** Tasks that went to other places. */
    public var nodesGiven:Long = 0;
    /** Tasks that came from random victims. */
    public var nodesReceived:Long = 0;
    /** Tasks that came along lifelines. */
    public var lifelineNodesReceived:Long = 0;

    /** Requests to random victims. */
    public var stealsAttempted:Long = 0;
    /** Those of them that brought work. */
    public var stealsPerpetrated:Long = 0;
    /** Requests from random thieves. */
    public var stealsReceived:Long = 0;
    /** Those of them that took work. */
    public var stealsSuffered:Long = 0;

    /** Requests that went out along lifelines. */
    public var lifelineStealsAttempted:Long = 0;
    /** Those of them that brought work. */
    public var lifelineStealsPerpetrated:Long = 0;
    /** Requests that came in along lifelines. */
    public var lifelineStealsReceived:Long = 0;
    /** Those of them that took work. */
    public var lifelineStealsSuffered:Long = 0;

    /** Nanoseconds with work. */
    public var timeAlive:Long = 0;
    /** Nanoseconds without work. */
    public var timeDead:Long = 0;
    /** When the logger was made, by `System.nanoTime`. */
    public val timeReference:Long = System.nanoTime();
    /** When the place last got work or ran out of it. */
    public var lastStartStopLiveTimeStamp:Long = timeReference;

    /** With `inStep`, waits until every place makes its logger. */
    public def this(inStep:Boolean) {
        if (inStep) x10.util.Team.WORLD.barrier();
    }

    /** Notes that the place has got work. */
    public def startLive():void { timeDead += lap(); }
    /** Notes that the place has run out of work. */
    public def stopLive():void { timeAlive += lap(); }

    /** Adds the counts of another logger. */
    public def add(other:Logger):void {
        nodesCount += other.nodesCount;
        nodesGiven += other.nodesGiven;
        nodesReceived += other.nodesReceived;
        lifelineNodesReceived += other.lifelineNodesReceived;
        stealsPerpetrated += other.stealsPerpetrated;
        lifelineStealsPerpetrated += other.lifelineStealsPerpetrated;
    }

    /** Adds the counts of other loggers. */
    public def collect(others:Rail[Logger]):void {
        for (other in others) add(other);
    }

    /** Prints how much work moved. */
    public def stats():void {
        Console.OUT.println(nodesGiven + " tasks moved: " + nodesReceived + " in " + stealsPerpetrated
            + " random steals, " + lifelineNodesReceived + " in " + lifelineStealsPerpetrated + " along lifelines");
    }

    /** This logger. If `verbose`, it first prints a line about this place. */
    public def get(verbose:Boolean):Logger {
        if (verbose) {
            Console.OUT.printf("%s ran %d tasks, gave %d and got %d; busy %.3f s, idle %.3f s\n", here, nodesCount,
                nodesGiven, nodesReceived + lifelineNodesReceived, timeAlive / 1e9, timeDead / 1e9);
        }
        return this;
    }

    private def lap():Long {
        val previous = lastStartStopLiveTimeStamp;
        lastStartStopLiveTimeStamp = System.nanoTime();
        return lastStartStopLiveTimeStamp - previous;
    }
}
