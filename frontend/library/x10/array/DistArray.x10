package x10.array;

import x10.compiler.Inline;
import x10.compiler.NoInline;
import x10.compiler.NonEscaping;
import x10.compiler.TransientInitExpr;
import x10.util.RailUtils;
import x10.xrx.Coordinates;
import x10.xrx.FieldOfSubclasses;
import x10.xrx.Intrinsics;

/** A dense array that is spread over a group of places. An element can be used only at its own place. */
public abstract class DistArray[T](size:Long) implements Iterable[Point(this.rank())] {
    /** How many axes there are. */
    public abstract property rank():Long;

    protected val placeGroup:PlaceGroup;
    val space:IterationSpace;
    private val blocks:PlaceLocalHandle[LocalBlock[T]];
    /** Null at a place outside the group. */
    @TransientInitExpr(findBlock()) transient val block:LocalBlock[T];

    /** Member `i` of the group holds `partition(i)`. With a null `init`, the elements are zero. */
    def this(group:PlaceGroup, space:IterationSpace, partition:(Long)=>IterationSpace, init:(Point)=>T) {
        property(space.size());
        val handle = PlaceLocalHandle.make[LocalBlock[T]](group,
            () => new LocalBlock[T](partition(group.indexOf(here)), init));
        placeGroup = group;
        this.space = space;
        blocks = handle;
        block = handle();
    }

    /** All the indices. */
    public abstract def globalIndices():IterationSpace{self.rank == this.rank(), self.rect};
    /** The indices that this place holds. */
    public abstract def localIndices():IterationSpace{self.rank == this.rank()};
    /** The place that holds an index, or `Place.INVALID_PLACE`. */
    public abstract def place(point:Point(this.rank())):Place;

    /** The places that the array is spread over. */
    public final def placeGroup():PlaceGroup = placeGroup;
    /** The rail that holds this place's elements, in row-major order. */
    @FieldOfSubclasses public final def raw():Rail[T] = block == null ? new Rail[T]() : block.elements;
    /** All the indices. */
    public final def iterator():Iterator[Point(this.rank())] = space.iterator();
    /** An element of this place. */
    @Inline public operator this(point:Point(this.rank())):T = loadLocal(offsetOf(point.coordinates()));
    /** Sets an element of this place. */
    @Inline public operator this(point:Point(this.rank()))=(value:T):T =
        storeLocal(offsetOf(point.coordinates()), value);

    /** A copy of some of this place's elements, in row-major order. */
    public def getPatch(patch:IterationSpace(this.rank()){rect}):Rail[T] {
        val grid = patch.boundingGrid();
        if (grid.size > 0 && !(isLocal(grid.point(0)) && isLocal(grid.point(grid.size - 1)))) {
            throw new ArrayIndexOutOfBoundsException("patch " + patch + " is not within " + localIndices());
        }
        return new Rail[T](grid.size, (n:Long) => this(grid.point(n)));
    }

    /** Folds all elements, at all places at once. `unit` must change nothing. */
    public final def reduce(op:(T, T)=>T, unit:T):T = reduce[T](op, op, unit);

    /** Folds each place's elements into `unit` with `local`, and then the places' results with `global`. */
    public final def reduce[U](local:(U, T)=>U, global:(U, U)=>U, unit:U):U {
        val partial = new Rail[U](placeGroup.numPlaces(), unit);
        finish for (i in 0..(partial.size - 1)) async {
            partial(i) = at (placeGroup(i)) RailUtils.reduce[T, U](raw(), local, unit);
        }
        return RailUtils.reduce[U, U](partial, global, unit);
    }

    /** Sets each element of `dst`, which is spread alike, to `op` of this array's, and gives `dst`. */
    public final def map[U](dst:DistArray[U], op:(T)=>U):DistArray[U] {
        finish for (member in placeGroup) at (member) async RailUtils.map[T, U](raw(), alike[U](dst), op);
        return dst;
    }

    /** Sets each element of `dst` to `op` of this array's and `other`'s, and gives `dst`. All are spread alike. */
    public final def map[S, U](other:DistArray[S], dst:DistArray[U], op:(T, S)=>U):DistArray[U] {
        finish for (member in placeGroup) at (member) async {
            RailUtils.map[T, S, U](raw(), alike[S](other), alike[U](dst), op);
        }
        return dst;
    }

    /** Throws `NegativeArraySizeException`. */
    protected static def raiseNegativeArraySizeException():void { throw new NegativeArraySizeException(); }
    /** Throws `ArrayIndexOutOfBoundsException` for the index. */
    protected static def raiseBoundsError(i:Long):void { throw Array.outside(Point.make(i)); }
    protected static def raiseBoundsError(i:Long, j:Long):void { throw Array.outside(Point.make(i, j)); }
    protected static def raiseBoundsError(i:Long, j:Long, k:Long):void { throw Array.outside(Point.make(i, j, k)); }
    /** Throws `BadPlaceException` for the index. */
    protected static def raisePlaceError(i:Long):void { throw elsewhere(Point.make(i)); }
    protected static def raisePlaceError(i:Long, j:Long):void { throw elsewhere(Point.make(i, j)); }
    protected static def raisePlaceError(i:Long, j:Long, k:Long):void { throw elsewhere(Point.make(i, j, k)); }

    // The block has an element for every offset of its grid.
    @Inline final def loadLocal(offset:Long):T = Intrinsics.railLoad[T](block.elements, offset);

    @Inline final def storeLocal(offset:Long, value:T):T {
        Intrinsics.railStore[T](block.elements, offset, value);
        return value;
    }

    @Inline final def offsetOf(i:Long):Long {
        if (block == null) throw notHere(i);
        if (!block.grid.holds(i)) throw notHere(i);
        return block.grid.offset(i);
    }

    @Inline final def offsetOf(i:Long, j:Long):Long {
        if (block == null) throw notHere(i, j);
        if (!block.grid.holds(i, j)) throw notHere(i, j);
        return block.grid.offset(i, j);
    }

    @Inline final def offsetOf(i:Long, j:Long, k:Long):Long {
        if (block == null) throw notHere(i, j, k);
        if (!block.grid.holds(i, j, k)) throw notHere(i, j, k);
        return block.grid.offset(i, j, k);
    }

    final def memberAt(index:Long):Place = index < 0 ? Place(-1) : placeGroup(index);

    /** The indices of an axis with this many elements. */
    static def extent(count:Long):LongRange {
        if (count < 0) throw new NegativeArraySizeException();
        return 0..(count - 1);
    }

    /** No subclass has more axes than `mayHold` looks at. */
    @Inline private def offsetOf(c:Coordinates):Long {
        if (block == null) throw notHere(c);
        if (!block.grid.mayHold(c)) throw notHere(c);
        return block.grid.offset(c.block, c.plane, c.row, c.column);
    }

    private def isLocal(point:Point):Boolean = block != null && block.grid.holds(point);

    @NoInline private def notHere(i:Long):Exception = notHere(Point.make(i));
    @NoInline private def notHere(i:Long, j:Long):Exception = notHere(Point.make(i, j));
    @NoInline private def notHere(i:Long, j:Long, k:Long):Exception = notHere(Point.make(i, j, k));
    @NoInline private def notHere(c:Coordinates):Exception = notHere(Point.of(c));

    private def notHere(point:Point):Exception =
        space.boundingGrid().holds(point) ? elsewhere(point) : Array.outside(point);

    private static def elsewhere(point:Point):Exception =
        new BadPlaceException("point " + point + " not defined at " + here);

    private def alike[U](other:DistArray[U]):Rail[U] {
        if (other.raw().size != raw().size) throw new IllegalArgumentException("the arrays differ in size at " + here);
        return other.raw();
    }

    @NonEscaping private def findBlock():LocalBlock[T] = blocks();
}
