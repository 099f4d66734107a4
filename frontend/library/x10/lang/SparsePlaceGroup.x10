package x10.lang;

/** A group of any places, listed one by one. */
public final class SparsePlaceGroup extends PlaceGroup {
    private val members:Rail[Place];

    /** These places, in this order. None may be listed twice. */
    public def this(places:Rail[Place]) {
        val seen = new Rail[Boolean](Place.numPlaces());
        for (place in places) {
            if (seen(place.id)) throw new IllegalArgumentException(place + " is listed twice");
            seen(place.id) = true;
        }
        members = new Rail[Place](places);
    }

    /** The places of another group. */
    public def this(group:PlaceGroup) { this(new Rail[Place](group.numPlaces(), (i:Long) => group(i))); }
    /** One place. */
    public def this(place:Place) { members = new Rail[Place](1, place); }

    public def numPlaces():Long = members.size;
    public operator this(index:Long):Place {
        val member = members(index);
        x10.xrx.Facts.oneToOne(this, member.id, 0, 0, 0, index);
        return member;
    }
    public def iterator():Iterator[Place] = new PlaceGroup.Members(this);
    public def contains(id:Long):Boolean = indexOf(id) >= 0;

    public def indexOf(id:Long):Long {
        for (i in 0..(members.size - 1)) {
            if (members(i).id == id) return i;
        }
        return -1;
    }
}
