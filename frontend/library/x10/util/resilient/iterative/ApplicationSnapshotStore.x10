package x10.util.resilient.iterative;

import x10.util.HashMap;
import x10.util.HashSet;
import x10.util.resilient.localstore.Cloneable;
import x10.util.resilient.localstore.Snapshottable;

/** The distributed objects that make up a checkpoint, by name. */
public class ApplicationSnapshotStore {
    private val objects:HashMap[String, Snapshottable] = new HashMap[String, Snapshottable]();
    private val unchanging:HashSet[String] = new HashSet[String]();

    /** Makes the object part of every checkpoint. */
    public def save(name:String, object:Snapshottable):void {
        objects.put(name, object);
        unchanging.remove(name);
    }

    /** Makes the object part of the first checkpoint only. */
    public def saveReadOnly(name:String, object:Snapshottable):void {
        objects.put(name, object);
        unchanging.add(name);
    }

    /** Snapshots of this place's parts of the objects. */
    public def getCheckpointData_local(isFirst:Boolean):HashMap[String, Cloneable] {
        val snapshots = new HashMap[String, Cloneable]();
        for (name in objects.keySet()) {
            if (isFirst || !unchanging.contains(name)) snapshots.put(name, objects(name).makeSnapshot_local());
        }
        return snapshots;
    }

    /** Restores this place's parts of the objects that have a snapshot. */
    public def restore_local(snapshots:HashMap[String, Cloneable]):void {
        for (name in snapshots.keySet()) objects.getOrThrow(name).restoreSnapshot_local(snapshots(name));
    }
}
