package x10.util.resilient.iterative;

import x10.util.HashMap;
import x10.util.Team;
import x10.util.resilient.PlaceManager.ChangeDescription;
import x10.util.resilient.localstore.Cloneable;

/** An iteration in which every place takes the same steps on its own data. */
public interface SPMDResilientIterativeApp {
    /** Whether no step is left. All places must give the same answer. */
    def isFinished_local():Boolean;
    /** Takes this place's part of one step. */
    def step_local():void;
    /** This place's state. xten never calls it. */
    def getCheckpointData_local():HashMap[String, Cloneable];
    /** Moves to other places after a failure. xten never calls it. */
    def remake(changes:ChangeDescription, team:Team):void;
    /** Returns this place to a checkpoint. xten never calls it. */
    def restore_local(state:HashMap[String, Cloneable], checkpointedStep:Long):void;
}
