package x10.util.resilient;

import x10.io.Unserializable;
import x10.util.ArrayList;

/** Sets some places aside as spares. No program outlives a place, so a spare is never called on. */
public class PlaceManager implements Unserializable {
    private val active:PlaceGroup;

    /** Every place is active. */
    public def this() { this(0, false); }

    /** The last `spares` places are not active. Throws `IllegalArgumentException` if that leaves none. */
    public def this(spares:Long, allowShrinking:Boolean) {
        if (spares >= Place.numPlaces()) {
            throw new IllegalArgumentException(spares + " spares leave none of " + Place.numPlaces() + " places active");
        }
        active = PlaceGroup.make(Place.numPlaces() - Math.max(spares, 0));
    }

    /** The places to compute at. */
    public def activePlaces():PlaceGroup = active;
    /** Says that nothing has changed. */
    public def rebuildActivePlaces():ChangeDescription = ChangeDescription(active);

    /** How the active places differ from the earlier ones. */
    public static struct ChangeDescription {
        public val oldActivePlaces:PlaceGroup;
        public val newActivePlaces:PlaceGroup;
        public val removedPlaces:ArrayList[Place] = new ArrayList[Place]();
        public val addedPlaces:ArrayList[Place] = new ArrayList[Place]();

        def this(unchanged:PlaceGroup) {
            oldActivePlaces = unchanged;
            newActivePlaces = unchanged;
        }

        /** Whether a place was removed or added. */
        public def somethingChanged():Boolean = !removedPlaces.isEmpty() || !addedPlaces.isEmpty();
    }
}
