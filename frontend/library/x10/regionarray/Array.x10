package x10.regionarray;

import x10.compiler.Inline;
import x10.compiler.NoInline;
import x10.xrx.Coordinates;
import x10.xrx.Grid;
import x10.xrx.Intrinsics;

/** An element for each point of a region, at one place. It takes the room of the region's bounding box. */
public final class Array[T](region:Region, rank:Long, rect:Boolean, zeroBased:Boolean, rail:Boolean, size:Long)
        implements (Point(rank))=>T, Iterable[Point(region.rank)] {
    val layout:Grid;
    /** Whether the layout's quick tests can pass a point that the region lacks. */
    val irregular:Boolean;
    private val storage:Rail[T];

    /** Zeros. */
    public def this(region:Region){T haszero} { this(region, Unsafe.allocRailZeroed[T](room(region))); }
    /** The same value everywhere. */
    public def this(region:Region, init:T) { this(region, new Rail[T](room(region), init)); }

    /** `init` of each point, computed in order. */
    @Inline public def this(region:Region, init:(Point(region.rank))=>T) {
        this(region, Unsafe.allocRailZeroed[T](room(region)));
        for (point in region) storage(layout.offset(point)) = init(point);
    }

    /** Keeps the elements of the bounding box in the rail, in row-major order. */
    public def this(region:Region, storage:Rail[T]) {
        property(region, region.rank, region.rect, region.zeroBased, region.rail, region.size());
        layout = region.grid();
        irregular = !region.rect || region.rank > 4;
        this.storage = storage;
        if (layout.size < 0 || storage.size < layout.size) {
            throw new IllegalArgumentException("the rail is too small for " + region);
        }
    }

    /** Keeps its elements in the rail, with the same indices. */
    public def this(storage:Rail[T]) { this(Region.make(0, storage.size - 1), storage); }
    /** Zeros, indexed from 0. */
    public def this(size:Long){T haszero} { this(new Rail[T](size)); }
    /** The same value everywhere, indexed from 0. */
    public def this(size:Long, init:T) { this(new Rail[T](size, init)); }
    /** `init` of each index, from 0. */
    @Inline public def this(size:Long, init:(Long)=>T) { this(new Rail[T](size, init)); }
    /** The elements of another array. */
    public def this(source:Array[T]) { this(source.region, new Rail[T](source.storage)); }
    /** The elements of an array whose home is this place. */
    public def this(source:RemoteArray[T]) { this(source()); }

    /** An element. */
    @Inline public operator this(i:Long){rank == 1}:T = load(offsetOf(i));
    /** Sets an element. */
    @Inline public operator this(i:Long)=(value:T){rank == 1}:T = store(offsetOf(i), value);
    /** An element. */
    @Inline public operator this(i:Long, j:Long){rank == 2}:T = load(offsetOf(i, j));
    /** Sets an element. */
    @Inline public operator this(i:Long, j:Long)=(value:T){rank == 2}:T = store(offsetOf(i, j), value);
    /** An element. */
    @Inline public operator this(i:Long, j:Long, k:Long){rank == 3}:T = load(offsetOf(i, j, k));
    /** Sets an element. */
    @Inline public operator this(i:Long, j:Long, k:Long)=(value:T){rank == 3}:T =
        store(offsetOf(i, j, k), value);
    /** An element. */
    @Inline public operator this(i:Long, j:Long, k:Long, l:Long){rank == 4}:T = load(offsetOf(i, j, k, l));
    /** Sets an element. */
    @Inline public operator this(i:Long, j:Long, k:Long, l:Long)=(value:T){rank == 4}:T =
        store(offsetOf(i, j, k, l), value);
    /** An element. */
    @Inline public operator this(point:Point(rank)):T = load(offsetOf(point.coordinates()));
    /** Sets an element. */
    @Inline public operator this(point:Point(rank))=(value:T):T = store(offsetOf(point.coordinates()), value);

    /** The rail that holds the bounding box, in row-major order. */
    public def raw():Rail[T] = storage;
    /** The points of the region. */
    public def iterator():Iterator[Point(rank)] = region.iterator();

    /** The elements, in the order of their points. */
    public def values():Iterable[T] {
        if (storage.size == size) return storage;
        val points = region.iterator();
        return new Rail[T](size, (n:Long) => this(points.next()));
    }

    /** Sets every element. */
    public def fill(value:T):void {
        if (storage.size == size) storage.fill(value);
        else for (point in region) this(point) = value;
    }

    /** Zeroes every element. */
    public def clear(){T haszero}:void { storage.clear(); }

    /** A new array of `op` of each element. */
    @Inline public def map[U](op:(T)=>U):Array[U](region) = new Array[U](region, (point:Point) => op(this(point)));
    /** Sets each element of `dst` to `op` of this array's, and gives `dst`. */
    @Inline public def map[U](dst:Array[U](rank), op:(T)=>U):Array[U](rank) = map[U](dst, region, op);

    /** Sets those elements of `dst` that lie in `filter` to `op` of this array's, and gives `dst`. */
    @Inline public def map[U](dst:Array[U](rank), filter:Region(rank), op:(T)=>U):Array[U](rank) {
        for (point in region && filter) dst(point) = op(this(point));
        return dst;
    }

    /** A new array of `op` of each element and that of `other`. */
    @Inline public def map[S, U](other:Array[U](rank), op:(T, U)=>S):Array[S](region) =
        new Array[S](region, (point:Point) => op(this(point), other(point)));

    /** Sets each element of `dst` to `op` of this array's and `other`'s, and gives `dst`. */
    @Inline public def map[S, U](dst:Array[S](rank), other:Array[U](rank), op:(T, U)=>S):Array[S](rank) =
        map[S, U](dst, other, region, op);

    /** Sets those elements of `dst` that lie in `filter` to `op` of this array's and `other`'s, and gives `dst`. */
    @Inline public def map[S, U](dst:Array[S](rank), other:Array[U](rank), filter:Region(rank),
            op:(T, U)=>S):Array[S](rank) {
        for (point in region && filter) dst(point) = op(this(point), other(point));
        return dst;
    }

    /** Folds the elements into `unit`, in order. */
    @Inline public def reduce[U](op:(U, T)=>U, unit:U):U {
        if (storage.size == size) return x10.util.RailUtils.reduce[T, U](storage, op, unit);
        var total:U = unit;
        for (point in region) total = op(total, this(point));
        return total;
    }

    /** A new array of the folds of the elements up to and with each. */
    public def scan[U](op:(U, T)=>U, unit:U){U haszero}:Array[U](region) = scan[U](new Array[U](region), op, unit);

    /** Sets each element of `dst` to the fold of the elements up to and with that point, and gives `dst`. */
    public def scan[U](dst:Array[U](region), op:(U, T)=>U, unit:U):Array[U](region) {
        var total:U = unit;
        for (point in region) {
            total = op(total, this(point));
            dst(point) = total;
        }
        return dst;
    }

    /** Copies the elements of a region from another array. Both must hold all of it. */
    public def copy(src:Array[T](rank), part:Region(rank)):void {
        if (!src.region.contains(part) || !region.contains(part)) {
            throw new ArrayIndexOutOfBoundsException(part + " is not within both " + src.region + " and " + region);
        }
        for (point in part) this(point) = src(point);
    }

    /** The first ten elements of a `rail`, and otherwise `Array(region)`. */
    public def toString():String =
        rail ? x10.xrx.Listing.of[T](storage, size, x10.xrx.Listing.LIMIT) : "Array(" + region + ")";

    /** Copies an array into one that takes the same room. */
    public static def copy[T](src:Array[T], dst:Array[T]):void { Rail.copy[T](src.storage, dst.storage); }

    /** Copies `count` elements, between offsets in `raw()`. */
    public static def copy[T](src:Array[T], srcIndex:Long, dst:Array[T], dstIndex:Long, count:Long):void {
        Rail.copy[T](src.storage, srcIndex, dst.storage, dstIndex, count);
    }

    /** Copies `count` elements, from one point on to another. */
    public static def copy[T](src:Array[T], srcPoint:Point, dst:Array[T], dstPoint:Point, count:Long):void {
        copy[T](src, src.offsetOf(srcPoint.coordinates()), dst, dst.offsetOf(dstPoint.coordinates()), count);
    }

    /** Starts a copy to an array of any place that takes the same room. The enclosing `finish` waits for it. */
    public static def asyncCopy[T](src:Array[T], dst:RemoteArray[T]):void {
        asyncCopy[T](src, 0, dst, 0, sameRoom(src.storage.size, dst.storage.size));
    }

    /** Starts a copy of `count` elements, between offsets in `raw()`. */
    public static def asyncCopy[T](src:Array[T], srcIndex:Long, dst:RemoteArray[T], dstIndex:Long, count:Long):void {
        Rail.asyncCopy[T](src.storage, srcIndex, dst.storage, dstIndex, count);
    }

    /** Starts a copy of `count` elements, from one point on to another. */
    public static def asyncCopy[T](src:Array[T], srcPoint:Point, dst:RemoteArray[T], dstPoint:Point, count:Long):void {
        asyncCopy[T](src, src.offsetOf(srcPoint.coordinates()), dst, offsetIn(dst.region, dstPoint), count);
    }

    /** Starts a copy from an array of any place that takes the same room. The enclosing `finish` waits for it. */
    public static def asyncCopy[T](src:RemoteArray[T], dst:Array[T]):void {
        asyncCopy[T](src, 0, dst, 0, sameRoom(src.storage.size, dst.storage.size));
    }

    /** Starts a copy of `count` elements, between offsets in `raw()`. */
    public static def asyncCopy[T](src:RemoteArray[T], srcIndex:Long, dst:Array[T], dstIndex:Long, count:Long):void {
        Rail.asyncCopy[T](src.storage, srcIndex, dst.storage, dstIndex, count);
    }

    /** Starts a copy of `count` elements, from one point on to another. */
    public static def asyncCopy[T](src:RemoteArray[T], srcPoint:Point, dst:Array[T], dstPoint:Point, count:Long):void {
        asyncCopy[T](src, offsetIn(src.region, srcPoint), dst, dst.offsetOf(dstPoint.coordinates()), count);
    }

    /** Whether the region has the point. */
    def holds(point:Point):Boolean = layout.holds(point) && (rect || region.contains(point));

    // The constructor has checked that the storage has room for every offset of the layout.
    @Inline def load(offset:Long):T = Intrinsics.railLoad[T](storage, offset);

    @Inline def store(offset:Long, value:T):T {
        Intrinsics.railStore[T](storage, offset, value);
        return value;
    }

    // These pass on coordinates, never a point, which would then have to be allocated.
    @Inline private def offsetOf(i:Long):Long {
        if (!layout.holds(i)) throw outside(i);
        if (irregular) checkMember(Coordinates(1, null, 0, 0, 0, i));
        return layout.offset(i);
    }

    @Inline private def offsetOf(i:Long, j:Long):Long {
        if (!layout.holds(i, j)) throw outside(i, j);
        if (irregular) checkMember(Coordinates(2, null, 0, 0, i, j));
        return layout.offset(i, j);
    }

    @Inline private def offsetOf(i:Long, j:Long, k:Long):Long {
        if (!layout.holds(i, j, k)) throw outside(i, j, k);
        if (irregular) checkMember(Coordinates(3, null, 0, i, j, k));
        return layout.offset(i, j, k);
    }

    @Inline private def offsetOf(i:Long, j:Long, k:Long, l:Long):Long {
        if (!layout.holds(i, j, k, l)) throw outside(i, j, k, l);
        if (irregular) checkMember(Coordinates(4, null, i, j, k, l));
        return layout.offset(i, j, k, l);
    }

    @Inline private def offsetOf(c:Coordinates):Long {
        if (!layout.mayHold(c)) throw outside(c);
        if (irregular) checkMember(c);
        return layout.offset(c);
    }

    @NoInline private def checkMember(c:Coordinates):void {
        val point = Point.of(c);
        if (!holds(point)) throw outside(point);
    }

    private static def offsetIn(region:Region, point:Point):Long {
        if (!region.contains(point)) throw outside(point, region.rank);
        return region.grid().offset(point);
    }

    @NoInline private def outside(i:Long):Exception = outside(Point.make(i));
    @NoInline private def outside(i:Long, j:Long):Exception = outside(Point.make(i, j));
    @NoInline private def outside(i:Long, j:Long, k:Long):Exception = outside(Point.make(i, j, k));
    @NoInline private def outside(i:Long, j:Long, k:Long, l:Long):Exception = outside(Point.make(i, j, k, l));
    @NoInline private def outside(c:Coordinates):Exception = outside(Point.of(c));
    private def outside(point:Point):Exception = outside(point, rank);

    private static def outside(point:Point, rank:Long):Exception {
        Point.checkRank(point.rank, rank);
        return new ArrayIndexOutOfBoundsException("point " + point + " not contained in array");
    }

    static def room(region:Region):Long {
        val count = region.grid().size;
        if (count < 0) throw new UnboundedRegionException("size exceeds capacity of long");
        return count;
    }

    private static def sameRoom(a:Long, b:Long):Long {
        if (a != b) throw new IllegalArgumentException("the arrays differ in size");
        return a;
    }
}

public type Array[T](rank:Long) = Array[T]{self.rank == rank};
public type Array[T](region:Region) = Array[T]{self.region == region};
public type Array[T](array:Array[T]) = Array[T]{self == array};
