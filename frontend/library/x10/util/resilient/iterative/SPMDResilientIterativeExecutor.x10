package x10.util.resilient.iterative;

import x10.util.Team;
import x10.util.resilient.PlaceManager;

/** Runs an iteration at every active place. It takes no checkpoints, since no program outlives a place. */
public class SPMDResilientIterativeExecutor(home:Place) {
    private val places:PlaceGroup;
    private val members:Team;
    private val stepsSynchronize:Boolean;

    /**
     * Leaves the last `spares` places idle. Unless `stepsSynchronize`, a barrier comes before each step.
     * The other arguments matter only to recovery.
     */
    public def this(stepsPerCheckpoint:Long, spares:Long, allowShrinking:Boolean, stepsSynchronize:Boolean) {
        property(here);
        val active = new PlaceManager(spares, allowShrinking).activePlaces();
        places = active;
        members = active.size() == Place.numPlaces() ? Team.WORLD : Team(active);
        this.stepsSynchronize = stepsSynchronize;
    }

    /** The places to compute at. */
    public def activePlaces():PlaceGroup = places;
    /** The team of the active places. */
    public def team():Team = members;
    /** Does nothing: a hammer strikes only when resilience is on. */
    public def setHammer(hammer:SimplePlaceHammer):void {}
    /** The same as `run(app, now)`. */
    public def run(app:SPMDResilientIterativeApp):void { run(app, System.currentTimeMillis()); }

    /**
     * Takes all the steps on a copy of `app` at each place, and reports their number and times.
     * The set-up began at `startMillis`.
     */
    public def run(app:SPMDResilientIterativeApp, startMillis:Long):void {
        val timing = new RunTiming(startMillis);
        val steps = finish (Reducible.MaxReducer[Long](0)) {
            for (place in places) at (place) async offer iterate(app);
        };
        timing.report(steps);
    }

    private def iterate(app:SPMDResilientIterativeApp):Long {
        var steps:Long = 0;
        for (; !app.isFinished_local(); steps++) {
            if (!stepsSynchronize) members.barrier();
            app.step_local();
        }
        return steps;
    }
}
