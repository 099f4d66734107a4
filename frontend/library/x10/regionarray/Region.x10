package x10.regionarray;

import x10.xrx.Grid;

/**
 * A set of points of one rank. If `rect`, it holds every point between its bounds; if also `zeroBased`, its
 * least point is the origin; and a `rail` is such a region of rank 1.
 */
public abstract class Region(rank:Long, rect:Boolean, zeroBased:Boolean, rail:Boolean)
        implements Iterable[Point(rank)] {
    public property rank():Long = rank;
    public property rect():Boolean = rect;
    public property zeroBased():Boolean = zeroBased;
    public property rail():Boolean = rail;

    protected def this(rank:Long, rect:Boolean, zeroBased:Boolean) {
        property(rank, rect, zeroBased, rank == 1 && rect && zeroBased);
        if (rank < 0) throw new IllegalArgumentException("rank " + rank + " is negative");
    }

    /** No points. */
    public static def makeEmpty(rank:Long):Region(rank){rect} = new EmptyRegion(rank);
    /** All points. */
    public static def makeFull(rank:Long):Region(rank){rect} = new FullRegion(rank);
    /** The one point of rank 0. */
    public static def makeUnit():Region(0){rect} = makeRectangular(new Rail[Long](0), new Rail[Long](0));

    /** The points between two corners, both included. */
    public static def makeRectangular(mins:Rail[Long], maxs:Rail[Long]):Region(mins.size){rect} {
        if (mins.size != maxs.size) throw new IllegalArgumentException("the corners differ in rank");
        return new RectRegion(new Grid(new Rail[Long](mins), new Rail[Long](maxs)));
    }

    /** The same as `makeRectangular`. */
    public static def makeRectangularPoly(mins:Rail[Long], maxs:Rail[Long]):Region(mins.size) =
        makeRectangular(mins, maxs);

    /** The points from `min` to `max`. */
    public static def makeRectangular(min:Long, max:Long):Region(1){rect} = new RectRegion(new Grid([min], [max]));
    /** The points from `min` to `max`. */
    public static def make(min:Long, max:Long):Region(1){rect} = makeRectangular(min, max);

    /** The rectangle with these sides. */
    public static def makeRectangular(sides:Rail[LongRange]):Region(sides.size){rect} =
        new RectRegion(Grid.make(sides.size, (i:Long) => sides(i).min, (i:Long) => sides(i).max));
    /** The rectangle with these sides. */
    public static def make(sides:Rail[LongRange]):Region(sides.size){rect} = makeRectangular(sides);
    /** The points of the range. */
    public static def makeRectangular(a:LongRange):Region(1){rect} = new RectRegion(new Grid([a.min], [a.max]));
    /** The points of the range. */
    public static def make(a:LongRange):Region(1){rect} = makeRectangular(a);
    /** The rectangle with these sides. */
    public static def makeRectangular(a:LongRange, b:LongRange):Region(2){rect} =
        new RectRegion(new Grid([a.min, b.min], [a.max, b.max]));
    /** The rectangle with these sides. */
    public static def make(a:LongRange, b:LongRange):Region(2){rect} = makeRectangular(a, b);
    /** The rectangle with these sides. */
    public static def makeRectangular(a:LongRange, b:LongRange, c:LongRange):Region(3){rect} =
        new RectRegion(new Grid([a.min, b.min, c.min], [a.max, b.max, c.max]));
    /** The rectangle with these sides. */
    public static def make(a:LongRange, b:LongRange, c:LongRange):Region(3){rect} = makeRectangular(a, b, c);
    /** The rectangle with these sides. */
    public static def makeRectangular(a:LongRange, b:LongRange, c:LongRange, d:LongRange):Region(4){rect} =
        new RectRegion(new Grid([a.min, b.min, c.min, d.min], [a.max, b.max, c.max, d.max]));
    /** The rectangle with these sides. */
    public static def make(a:LongRange, b:LongRange, c:LongRange, d:LongRange):Region(4){rect} =
        makeRectangular(a, b, c, d);

    /** The rectangle with these sides. */
    public static def makeRectangular(sides:Rail[IntRange]):Region(sides.size){rect} =
        new RectRegion(Grid.make(sides.size, (i:Long) => sides(i).min as Long, (i:Long) => sides(i).max as Long));
    /** The rectangle with these sides. */
    public static def make(sides:Rail[IntRange]):Region(sides.size){rect} = makeRectangular(sides);
    /** The points of the range. */
    public static def makeRectangular(a:IntRange):Region(1){rect} = makeRectangular([a]);
    /** The points of the range. */
    public static def make(a:IntRange):Region(1){rect} = makeRectangular(a);
    /** The rectangle with these sides. */
    public static def makeRectangular(a:IntRange, b:IntRange):Region(2){rect} = makeRectangular([a, b]);
    /** The rectangle with these sides. */
    public static def make(a:IntRange, b:IntRange):Region(2){rect} = makeRectangular(a, b);
    /** The rectangle with these sides. */
    public static def makeRectangular(a:IntRange, b:IntRange, c:IntRange):Region(3){rect} =
        makeRectangular([a, b, c]);
    /** The rectangle with these sides. */
    public static def make(a:IntRange, b:IntRange, c:IntRange):Region(3){rect} = makeRectangular(a, b, c);
    /** The rectangle with these sides. */
    public static def makeRectangular(a:IntRange, b:IntRange, c:IntRange, d:IntRange):Region(4){rect} =
        makeRectangular([a, b, c, d]);
    /** The rectangle with these sides. */
    public static def make(a:IntRange, b:IntRange, c:IntRange, d:IntRange):Region(4){rect} =
        makeRectangular(a, b, c, d);

    /** The points `x` with `normal·x + k <= 0`. */
    public static def makeHalfspace(normal:Point, k:Long):Region(normal.rank) =
        PolyRegion.of(new Inequalities(normal.rank, [new Rail[Long](normal.rank + 1, (i:Long) =>
            i < normal.rank ? normal(i) : k)]));

    /** The main diagonal of a square. */
    public static def makeBanded(size:Long):Region(2) = makeBanded(size, 1, 1);
    /** A band of a square: `upper` diagonals upwards and `lower` downwards, each counting the main one. */
    public static def makeBanded(size:Long, upper:Long, lower:Long):Region(2) = band(0, 0, size, upper, lower);
    /** The points of a square on and above its diagonal. */
    public static def makeUpperTriangular(size:Long):Region(2) = makeUpperTriangular(0, 0, size);
    /** The points on and above the diagonal of the square that starts at `(row, column)`. */
    public static def makeUpperTriangular(row:Long, column:Long, size:Long):Region(2) =
        band(row, column, size, size, 1);
    /** The points of a square on and below its diagonal. */
    public static def makeLowerTriangular(size:Long):Region(2) = makeLowerTriangular(0, 0, size);
    /** The points on and below the diagonal of the square that starts at `(row, column)`. */
    public static def makeLowerTriangular(row:Long, column:Long, size:Long):Region(2) =
        band(row, column, size, 1, size);

    private static def band(row:Long, column:Long, size:Long, upper:Long, lower:Long):Region(2) {
        val square = make(0..(size - 1), 0..(size - 1));
        val diagonals = new Inequalities(2, [[-1, 1, 1 - upper], [1, -1, 1 - lower]]);
        return PolyRegion.of(square.inequalities().and(diagonals).translate(Point.make(row, column)));
    }

    /** How many points there are. */
    public abstract def size():Long;
    /** Whether there are no points. */
    public abstract def isEmpty():Boolean;
    /** Whether the region holds every point between two of its own. */
    public abstract def isConvex():Boolean;
    /** The points, with the last coordinate changing fastest. */
    public abstract def iterator():Iterator[Point(rank)];
    /** Whether the point is in the region. */
    public abstract def contains(point:Point):Boolean;
    /** Whether every point of `that` is in the region. */
    public abstract def contains(that:Region(rank)):Boolean;
    /** How many points the iterator gives before this one; -1 if it is not in the region. */
    public abstract def indexOf(point:Point):Long;
    /** The least coordinate, as a function of the axis. */
    public abstract def min():(Long)=>Long;
    /** The greatest coordinate, as a function of the axis. */
    public abstract def max():(Long)=>Long;
    /** The points that are in both. */
    public abstract def intersection(that:Region(rank)):Region(rank);
    /** Each point of this region joined with each of `that`. */
    public abstract def product(that:Region):Region;
    /** The region moved by an offset. */
    public abstract def translate(offset:Point(rank)):Region(rank);
    /** The shadow of the region on one axis. */
    public abstract def projection(axis:Long):Region(1);
    /** The shadow of the region on all axes but one. */
    public abstract def eliminate(axis:Long):Region;
    /** The same as `boundingBox`. */
    protected abstract def computeBoundingBox():Region(rank);

    /** The least rectangular region that holds this one. */
    public def boundingBox():Region(rank) = computeBoundingBox();
    /** The least coordinate on an axis. */
    public def min(axis:Long):Long = min()(axis);
    /** The greatest coordinate on an axis. */
    public def max(axis:Long):Long = max()(axis);
    /** The least corner of the bounding box. */
    public def minPoint():Point(rank) = Point.make(rank, min());
    /** The greatest corner of the bounding box. */
    public def maxPoint():Point(rank) = Point.make(rank, max());
    /** Whether no point is in both. */
    public def disjoint(that:Region(rank)):Boolean = intersection(that).isEmpty();

    /** Whether the point is in the region. */
    public def contains(i:Long):Boolean = contains(Point.make(i));
    /** How many points the iterator gives before this one, or -1. */
    public def indexOf(i:Long):Long = indexOf(Point.make(i));
    /** Whether the point is in the region. */
    public def contains(i:Long, j:Long):Boolean = contains(Point.make(i, j));
    /** How many points the iterator gives before this one, or -1. */
    public def indexOf(i:Long, j:Long):Long = indexOf(Point.make(i, j));
    /** Whether the point is in the region. */
    public def contains(i:Long, j:Long, k:Long):Boolean = contains(Point.make(i, j, k));
    /** How many points the iterator gives before this one, or -1. */
    public def indexOf(i:Long, j:Long, k:Long):Long = indexOf(Point.make(i, j, k));
    /** Whether the point is in the region. */
    public def contains(i:Long, j:Long, k:Long, l:Long):Boolean = contains(Point.make(i, j, k, l));
    /** How many points the iterator gives before this one, or -1. */
    public def indexOf(i:Long, j:Long, k:Long, l:Long):Long = indexOf(Point.make(i, j, k, l));

    /** The intersection. */
    public operator this && (that:Region(rank)):Region(rank) = intersection(that);
    /** The product. */
    public operator this * (that:Region):Region = product(that);
    /** The region moved by an offset. */
    public operator this + (offset:Point(rank)):Region(rank) = translate(offset);
    /** The region moved by an offset. */
    public operator (offset:Point(rank)) + this:Region(rank) = translate(offset);
    /** The region moved back by an offset. */
    public operator this - (offset:Point(rank)):Region(rank) = translate(-offset);
    /** The distribution that puts every point at one place. */
    public operator this -> (place:Place):Dist(this) = Dist.makeConstant(this, place);

    /** Whether `that` is a region of the same points. */
    public def equals(that:Any):Boolean {
        if (!(that instanceof Region)) return false;
        val other = that as Region;
        return other.rank == rank && contains(other) && other.contains(this);
    }

    /** A hash that equal regions share. */
    public def hashCode():Int = rank.hashCode();

    /** The bounding box. */
    def grid():Grid = isEmpty() ? EmptyRegion.noPoints(rank) : Grid.make(rank, min(), max());

    /** The inequalities that the points satisfy. */
    def inequalities():Inequalities {
        if (!rect) throw new UnsupportedOperationException("region algebra on " + typeName());
        return Inequalities.of(grid());
    }
}

public type Region(rank:Long) = Region{self.rank == rank};
public type Region(region:Region) = Region{self == region};
