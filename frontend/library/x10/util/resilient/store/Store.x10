package x10.util.resilient.store;

import x10.util.HashMap;
import x10.util.resilient.PlaceManager.ChangeDescription;
import x10.util.resilient.localstore.Cloneable;

/** Values under keys, kept apart for each place of a group. */
public abstract class Store[V]{V haszero, V <: Cloneable} {
    /** An empty store at these places. */
    public static def make[V](name:String, places:PlaceGroup){V haszero, V <: Cloneable}:Store[V] =
        new NativeStore[V](name, places);

    /** A copy of the key's value at this place, or null. */
    public abstract def get(key:String):V;
    /** Stores a copy of the value at this place. */
    public abstract def set(key:String, value:V):void;
    /** Stores a copy of each value at this place. */
    public abstract def setAll(pairs:HashMap[String, V]):void;
    /** Stores one value at this place, and a second at another. */
    public abstract def set2(key:String, value:V, place:Place, key2:String, value2:V):void;
    /** Adapts the store to a new group of places. */
    public abstract def updateForChangedPlaces(changes:ChangeDescription):void;
    /** The group. */
    public abstract def getActivePlaces():PlaceGroup;

    /** `get` at another place. */
    public def getRemote(place:Place, key:String):V = at (place) get(key);
    /** `set` at another place. */
    public def setRemote(place:Place, key:String, value:V):void { at (place) set(key, value); }
}
