package x10.lang;

/** How places nest. xten has no accelerators, so every place is primary and has no children. */
public class PlaceTopology {
    /** The topology of this run. */
    public static def getTopology():PlaceTopology = new PlaceTopology();

    /** How many places are no child of another. */
    public def numPrimaryPlaces():Long = Place.numPlaces();
    /** How many places are a child of another. */
    public def numChildrenPlaces():Long = 0;
    /** Whether the place is no child of another. */
    public def isPrimary(place:Place):Boolean = true;
    /** Whether the place is a GPU. */
    public def isCUDA(place:Place):Boolean = false;
    /** The parent of a child, or a primary place itself. */
    public def getParent(place:Place):Place = place;
    /** How many children the place has. */
    public def numChildren(place:Place):Long = 0;
    /** The children of the place. */
    public def children(place:Place):Iterable[Place] = new Rail[Place](0);
    /** A child of the place. */
    public def getChild(place:Place, index:Long):Place { throw new BadPlaceException(place + " has no children"); }
    /** Which child of its parent the place is. */
    public def childIndex(child:Place):Long { throw new BadPlaceException(child + " is not a child place"); }
}
