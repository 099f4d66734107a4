package x10.array;

/** One element at each place of a group. */
public class DistArray_Unique[T] extends DistArray_Block_1[T] {
    /** A zero at every place. */
    public def this(){T haszero} { super(Place.numPlaces()); }
    /** A zero at each place of the group. */
    public def this(group:PlaceGroup){T haszero} { super(group.numPlaces(), group); }
    /** At every place, what `init` gives there. */
    public def this(init:()=>T) { this(Place.places(), init); }
    /** At each place of the group, what `init` gives there. */
    public def this(group:PlaceGroup, init:()=>T) { super(group.numPlaces(), group, (i:Long) => init()); }
}
