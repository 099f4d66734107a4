package x10.util.resilient.iterative;

import x10.util.resilient.PlaceManager;

/** Runs an iteration to its end. It takes no checkpoints, since no program outlives a place. */
public class GlobalResilientIterativeExecutor(home:Place) {
    private val places:PlaceGroup;

    /** Leaves the last `spares` places idle. The other arguments matter only to recovery. */
    public def this(stepsPerCheckpoint:Long, spares:Long, allowShrinking:Boolean) {
        property(here);
        places = new PlaceManager(spares, allowShrinking).activePlaces();
    }

    /** The places to compute at. */
    public def activePlaces():PlaceGroup = places;
    /** Does nothing: a hammer strikes only when resilience is on. */
    public def setHammer(hammer:SimplePlaceHammer):void {}
    /** The same as `run(app, now)`. */
    public def run(app:GlobalResilientIterativeApp):void { run(app, System.currentTimeMillis()); }

    /** Takes all the steps, and reports their number and times. The set-up began at `startMillis`. */
    public def run(app:GlobalResilientIterativeApp, startMillis:Long):void {
        val timing = new RunTiming(startMillis);
        var steps:Long = 0;
        for (; !app.isFinished(); steps++) app.step();
        timing.report(steps);
    }
}
