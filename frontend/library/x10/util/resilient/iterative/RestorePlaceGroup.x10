package x10.util.resilient.iterative;

import x10.util.ArrayList;

/** A group of places, and those of them that are new. */
public class RestorePlaceGroup {
    public val newGroup:PlaceGroup;
    public val newAddedPlaces:ArrayList[Place];

    public def this(group:PlaceGroup, added:ArrayList[Place]) {
        newGroup = group;
        newAddedPlaces = added;
    }
}
