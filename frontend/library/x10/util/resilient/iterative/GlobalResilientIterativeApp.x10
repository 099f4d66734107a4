package x10.util.resilient.iterative;

import x10.util.resilient.PlaceManager.ChangeDescription;

/** An iteration that one place directs. */
public interface GlobalResilientIterativeApp {
    /** Whether no step is left. */
    def isFinished():Boolean;
    /** Takes one step. */
    def step():void;
    /** Names the state to save. xten never calls it. */
    def checkpoint(store:ApplicationSnapshotStore):void;
    /** Moves to other places after a failure. xten never calls it. */
    def remake(changes:ChangeDescription, checkpointedStep:Long):void;
}
