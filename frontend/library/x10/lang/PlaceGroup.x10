package x10.lang;

/** Some places, in an order. */
public abstract class PlaceGroup implements Iterable[Place] {
    /** The first `numPlaces` places. */
    public static def make(numPlaces:Long):SimplePlaceGroup = new SimplePlaceGroup(numPlaces);

    /** How many places the group has. */
    public final property size():Long = numPlaces();
    /** How many places the group has. */
    public abstract def numPlaces():Long;
    /** The member at an index, from 0. */
    public abstract operator this(index:Long):Place;
    /** Whether the place with this number is a member. */
    public abstract def contains(id:Long):Boolean;
    /** The index of the place with this number, or -1. */
    public abstract def indexOf(id:Long):Long;

    /** Whether the place is a member. */
    public def contains(place:Place):Boolean = contains(place.id);
    /** The index of the place, or -1. */
    public def indexOf(place:Place):Long = indexOf(place.id);
    /** The member after this one, the first after the last; `INVALID_PLACE` for a stranger. */
    public def next(place:Place):Place = shifted(place, 1);
    /** The member before this one, the last before the first; `INVALID_PLACE` for a stranger. */
    public def prev(place:Place):Place = shifted(place, numPlaces() - 1);
    /** This group: places do not fail. */
    public def filterDeadPlaces():PlaceGroup = this;

    /** Runs a copy of the closure at every member, and waits for all. */
    public def broadcastFlat(body:()=>void):void {
        var failure:Exception = null;
        finish try {
            for (i in 0..(numPlaces() - 1)) at (this(i)) async body();
        } catch (e:Exception) {
            // It is from copying the closure, so the caller gets it as it is, and not among the activities'.
            failure = e;
        }
        if (failure != null) throw failure;
    }

    /** The same as `broadcastFlat(body)`: places do not fail. */
    public def broadcastFlat(body:()=>void, ignoreIfDead:(Place)=>Boolean):void { broadcastFlat(body); }

    /** Whether `that` is a group of the same places in the same order. */
    public def equals(that:Any):Boolean {
        if (!(that instanceof PlaceGroup)) return false;
        val other = that as PlaceGroup;
        if (other.numPlaces() != numPlaces()) return false;
        for (i in 0..(numPlaces() - 1)) {
            if (this(i) != other(i)) return false;
        }
        return true;
    }

    /** A hash of the size. */
    public def hashCode():Int = numPlaces().hashCode();

    private def shifted(place:Place, distance:Long):Place {
        val index = indexOf(place.id);
        return index < 0 ? Place(-1) : this((index + distance) % numPlaces());
    }

    /** The places from 0 up to some number. */
    public static final class SimplePlaceGroup extends PlaceGroup {
        private val count:Long;

        def this(count:Long) { this.count = count; }
        public def numPlaces():Long = count;
        public def contains(id:Long):Boolean = id >= 0 && id < count;
        public def indexOf(id:Long):Long = contains(id) ? id : -1;
        public def iterator():Iterator[Place] = new Members(this);

        public operator this(index:Long):Place {
            x10.xrx.Intrinsics.checkBounds(index, count);
            return Place(index);
        }
    }

    static final class Members implements Iterator[Place] {
        private val group:PlaceGroup;
        private var index:Long = 0;

        def this(group:PlaceGroup) { this.group = group; }
        public def hasNext():Boolean = index < group.numPlaces();
        public def next():Place = group(index++);
    }
}
