package x10.regionarray;

/** A region, and a place for each of its points. */
public abstract class Dist(region:Region) implements (Point(region.rank))=>Place, Iterable[Point(region.rank)] {
    /** The rank of the region. */
    public property rank():Long = region.rank;

    protected def this(region:Region) { property(region); }

    /** Point `i` at place `i`, for every place. */
    public static def makeUnique():Dist(1) = makeUnique(Place.places());
    /** Point `i` at member `i` of the group. */
    public static def makeUnique(group:PlaceGroup):Dist(1) = new UniqueDist(group);
    /** Every point at this place. */
    public static def make(region:Region):Dist(region) = makeConstant(region);
    /** Every point at this place. */
    public static def makeConstant(region:Region):Dist(region) = makeConstant(region, here);
    /** Every point at one place. */
    public static def makeConstant(region:Region, place:Place):Dist(region) = new ConstantDist(region, place);
    /** Blocks along the first axis, over every place. */
    public static def makeBlock(region:Region):Dist(region) = makeBlock(region, 0);
    /** Blocks along an axis, over every place. */
    public static def makeBlock(region:Region, axis:Long):Dist(region) = makeBlock(region, axis, Place.places());

    /** Blocks along an axis, over a group. Their lengths differ by at most one, the longer first. */
    public static def makeBlock(region:Region, axis:Long, group:PlaceGroup):Dist(region) =
        new BlockDist(region, group, [axis], [group.numPlaces()]);

    /** Tiles along the first two axes, over every place. */
    public static def makeBlockBlock(region:Region):Dist(region) = makeBlockBlock(region, 0, 1);

    /** Tiles along two axes, over every place. */
    public static def makeBlockBlock(region:Region, axis0:Long, axis1:Long):Dist(region) =
        makeBlockBlock(region, axis0, axis1, Place.places());

    /** Tiles along two axes, over a group, in as square a grid as its size allows. */
    public static def makeBlockBlock(region:Region, axis0:Long, axis1:Long, group:PlaceGroup):Dist(region) {
        val rows = x10.array.BlockingUtils.firstAxisParts(group.numPlaces());
        return new BlockDist(region, group, [axis0, axis1], [rows, group.numPlaces() / rows]);
    }

    /** The places that may hold points. */
    public abstract def places():PlaceGroup;
    /** Whether `makeUnique` made it. xten's own: `ateach` then stops after one point at each place. */
    public final def xtenIsUnique():Boolean = this instanceof UniqueDist;
    /** The points of a place. */
    public abstract def get(place:Place):Region(rank);
    /** The place of a point, or throws `ArrayIndexOutOfBoundsException`. */
    public abstract operator this(point:Point(rank)):Place;

    /** How many places may hold points. */
    public def numPlaces():Long = places().numPlaces();
    /** The points of each place. */
    public def regions():Iterable[Region(rank)] = new Rail[Region](numPlaces(), (i:Long) => get(places()(i)));
    /** The points of a place. */
    public operator this(place:Place):Region(rank) = get(place);
    /** The place of a point. */
    public operator this(i:Long):Place = this(Point.make(i));
    /** The place of a point. */
    public operator this(i:Long, j:Long):Place = this(Point.make(i, j));
    /** The place of a point. */
    public operator this(i:Long, j:Long, k:Long):Place = this(Point.make(i, j, k));
    /** The place of a point. */
    public operator this(i:Long, j:Long, k:Long, l:Long):Place = this(Point.make(i, j, k, l));
    /** The points of the region. */
    public def iterator():Iterator[Point(region.rank)] = region.iterator();
    /** Whether the point is in the region. */
    public def contains(point:Point):Boolean = region.contains(point);
    /** Whether the point is at this place. */
    public def containsLocally(point:Point):Boolean = get(here).contains(point);

    /** The same places for those points that are in a region. */
    public def restriction(within:Region(rank)):Dist(rank) = new RestrictedDist(this, within);
    /** The points of one place alone. */
    public def restriction(place:Place):Dist(rank) = new ConstantDist(get(place), place);
    /** The restriction to a region. */
    public operator this | (within:Region(rank)):Dist(rank) = restriction(within);
    /** The restriction to a place. */
    public operator this | (place:Place):Dist(rank) = restriction(place);

    /** Whether `that` has each of these points at the same place. */
    public def isSubdistribution(that:Dist(rank)):Boolean {
        for (place in places()) {
            if (!that.get(place).contains(get(place))) return false;
        }
        return true;
    }

    /**
     * The border of `width` points round each block, which wraps round if `periodic`.
     * Only blocks and tiles have one.
     */
    public def getLocalGhostManager(width:Long, periodic:Boolean):GhostManager {
        throw new UnsupportedOperationException(typeName() + " has no ghost regions");
    }

    /** Whether `that` has the same points at the same places. */
    public def equals(that:Any):Boolean {
        if (!(that instanceof Dist)) return false;
        val other = that as Dist;
        return other.rank == rank && isSubdistribution(other) && other.isSubdistribution(this);
    }

    /** A hash that equal distributions share. */
    public def hashCode():Int = region.hashCode();

    /** `Dist([0..4]->0,[5..9]->1)`. */
    public def toString():String {
        var text:String = "";
        for (place in places()) text = text + (text.length() > 0n ? "," : "") + get(place) + "->" + place.id;
        return "Dist(" + text + ")";
    }

    /** Throws `ArrayIndexOutOfBoundsException` for the point. */
    protected static def raiseBoundsError(point:Point):void {
        throw new ArrayIndexOutOfBoundsException("point " + point + " not contained in distribution");
    }

    protected static def raiseBoundsError(i:Long):void { raiseBoundsError(Point.make(i)); }
    protected static def raiseBoundsError(i:Long, j:Long):void { raiseBoundsError(Point.make(i, j)); }
    protected static def raiseBoundsError(i:Long, j:Long, k:Long):void { raiseBoundsError(Point.make(i, j, k)); }

    protected static def raiseBoundsError(i:Long, j:Long, k:Long, l:Long):void {
        raiseBoundsError(Point.make(i, j, k, l));
    }

    final def checkContains(point:Point):void {
        Point.checkRank(point.rank, region.rank);
        if (!region.contains(point)) {
            throw new ArrayIndexOutOfBoundsException("point " + point + " not contained in distribution");
        }
    }
}

public type Dist(rank:Long) = Dist{self.rank == rank};
public type Dist(region:Region) = Dist{self.region == region};
public type Dist(dist:Dist) = Dist{self == dist};
