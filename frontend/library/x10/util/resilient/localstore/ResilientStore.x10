package x10.util.resilient.localstore;

import x10.util.HashMap;
import x10.util.resilient.PlaceManager.ChangeDescription;

/** Named maps, of which each place of a group has its own. No place keeps a replica of another's. */
public class ResilientStore {
    private val places:PlaceGroup;
    private val maps:PlaceLocalHandle[HashMap[String, HashMap[String, Cloneable]]];

    private def this(places:PlaceGroup) {
        this.places = places;
        maps = PlaceLocalHandle.make(places, () => new HashMap[String, HashMap[String, Cloneable]]());
    }

    /** An empty store at these places. */
    public static def make(places:PlaceGroup):ResilientStore = new ResilientStore(places);

    /** The map of this name, which is empty at first. */
    public def makeMap(name:String):ResilientNativeMap = new ResilientNativeMap(name, this);
    /** The index of this place in the group, or -1. */
    public def getVirtualPlaceId():Long = places.indexOf(here);
    /** The group. */
    public def getActivePlaces():PlaceGroup = places;
    /** Does nothing: places do not change. */
    public def updateForChangedPlaces(changes:ChangeDescription):void {}

    /** This place's entries of a map. Call it, and use its result, inside `atomic`. */
    def entries(name:String):HashMap[String, Cloneable] {
        if (!maps().containsKey(name)) maps().put(name, new HashMap[String, Cloneable]());
        return maps().get(name);
    }
}
