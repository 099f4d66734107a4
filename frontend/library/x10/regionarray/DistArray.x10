package x10.regionarray;

import x10.compiler.Inline;
import x10.compiler.NoInline;
import x10.compiler.NonEscaping;
import x10.compiler.TransientInitExpr;
import x10.xrx.Coordinates;

/** An element for each point of a distribution, at that point's place. It can be used only there. */
public final class DistArray[T](dist:Dist)
        implements (Point(dist.region.rank))=>T, Iterable[Point(dist.region.rank)], Ghostable {
    /** The points. */
    public property region():Region(rank) = dist.region;
    /** The rank of the region. */
    public property rank():Long = dist.region.rank;

    private val parts:PlaceLocalHandle[LocalPart[T]];
    /** Whether this is a view of fewer points than the parts hold. */
    private val restricted:Boolean;
    /** Null at a place that has no part. */
    @TransientInitExpr(findLocal()) private transient val local:Array[T];

    private def this(dist:Dist, parts:PlaceLocalHandle[LocalPart[T]], restricted:Boolean) {
        property(dist);
        this.parts = parts;
        this.restricted = restricted;
        local = elementsOf[T](parts());
    }

    /** Zeros. */
    public static def make[T](dist:Dist){T haszero}:DistArray[T](dist) =
        build[T](dist, (part:Region) => new Array[T](part));

    /** The same value everywhere. */
    public static def make[T](dist:Dist, init:T):DistArray[T](dist) =
        build[T](dist, (part:Region) => new Array[T](part, new Rail[T](Array.room(part), init)));

    /** `init` of each point, computed at its place. */
    public static def make[T](dist:Dist, init:(Point(dist.rank))=>T):DistArray[T](dist) =
        build[T](dist, (part:Region) => computed[T](part, part, init));

    /** Zeros, with a ghost region round each block. */
    public static def make[T](dist:Dist, ghostWidth:Long, periodic:Boolean){T haszero}:DistArray[T](dist) =
        build[T](dist, ghostWidth, periodic, (part:Region) => new Array[T](part));

    /** The same value everywhere, also in the ghost region round each block. */
    public static def make[T](dist:Dist, init:T, ghostWidth:Long, periodic:Boolean):DistArray[T](dist) =
        build[T](dist, ghostWidth, periodic, (part:Region) => new Array[T](part, new Rail[T](Array.room(part), init)));

    /** `init` of each point, with a ghost region round each block that is zero until it is updated. */
    public static def make[T](dist:Dist, init:(Point(dist.rank))=>T, ghostWidth:Long,
            periodic:Boolean):DistArray[T](dist) =
        build[T](dist, ghostWidth, periodic, (part:Region) => computed[T](part, dist.get(here), init));

    /** The distribution. */
    public def getDist():Dist = dist;
    /** The points. */
    public def iterator():Iterator[Point(rank)] = dist.iterator();
    /** The rail that holds the bounding box of `localRegion()`, in row-major order. */
    public def raw():Rail[T] = local == null ? new Rail[T]() : local.raw();
    /** The points that this place keeps, with its ghost region. */
    public def localRegion():Region(rank) = local == null ? Region.makeEmpty(rank) : local.region;
    /** `DistArray(dist)`. */
    public def toString():String = "DistArray(" + dist + ")";

    /** A view of the elements that this place keeps, which must form a rectangle. */
    public def getLocalPortion():Array[T](rank) {
        if (!localRegion().rect) throw new UnsupportedOperationException("the local portion is not rectangular");
        return local == null ? new Array[T](localRegion(), raw()) : local;
    }

    /** A copy of some of the elements that this place keeps. */
    public def getPatch(patch:Region(rank){rect}):Array[T](patch) {
        if (!localRegion().contains(patch)) {
            throw new ArrayIndexOutOfBoundsException("patch " + patch + " is not within " + localRegion());
        }
        return computed[T](patch, patch, (point:Point) => local(point));
    }

    /** An element of this place. */
    @Inline public operator this(i:Long){rank == 1}:T = load(offsetOf(i));
    /** Sets an element of this place. */
    @Inline public operator this(i:Long)=(value:T){rank == 1}:T = store(offsetOf(i), value);
    /** An element of this place. */
    @Inline public operator this(i:Long, j:Long){rank == 2}:T = load(offsetOf(i, j));
    /** Sets an element of this place. */
    @Inline public operator this(i:Long, j:Long)=(value:T){rank == 2}:T = store(offsetOf(i, j), value);
    /** An element of this place. */
    @Inline public operator this(i:Long, j:Long, k:Long){rank == 3}:T = load(offsetOf(i, j, k));
    /** Sets an element of this place. */
    @Inline public operator this(i:Long, j:Long, k:Long)=(value:T){rank == 3}:T = store(offsetOf(i, j, k), value);
    /** An element of this place. */
    @Inline public operator this(i:Long, j:Long, k:Long, l:Long){rank == 4}:T = load(offsetOf(i, j, k, l));
    /** Sets an element of this place. */
    @Inline public operator this(i:Long, j:Long, k:Long, l:Long)=(value:T){rank == 4}:T =
        store(offsetOf(i, j, k, l), value);
    /** An element of this place. */
    @Inline public operator this(point:Point(rank)):T = load(offsetOf(point.coordinates()));
    /** Sets an element of this place. */
    @Inline public operator this(point:Point(rank))=(value:T):T = store(offsetOf(point.coordinates()), value);

    /** An element of this place, with the index wrapped round the edges of the region. */
    public def getPeriodic(point:Point(rank)):T = this(wrapped(point));
    /** An element of this place, with the index wrapped round the edges of the region. */
    public def getPeriodic(i:Long, j:Long, k:Long):T = getPeriodic(Point.make(i, j, k));
    /** Sets an element of this place, with the index wrapped round the edges of the region. */
    public def setPeriodic(point:Point(rank), value:T):T = this(wrapped(point)) = value;

    /** A view of the same elements through a part of the distribution. */
    public def restriction(part:Dist(rank)):DistArray[T](part) = new DistArray[T](part, parts, true);
    /** A view of the elements in a region. */
    public def restriction(within:Region(rank)):DistArray[T](rank) = restriction(dist.restriction(within));
    /** A view of the elements of one place. */
    public def restriction(place:Place):DistArray[T](rank) = restriction(dist.restriction(place));
    /** The restriction to a region. */
    public operator this | (within:Region(rank)):DistArray[T](rank) = restriction(within);
    /** The restriction to a place. */
    public operator this | (place:Place):DistArray[T](rank) = restriction(place);

    /** Sets every element, at all places at once. */
    public def fill(value:T):void {
        finish for (place in dist.places()) at (place) async {
            for (point in dist.get(here)) local(point) = value;
        }
    }

    /** A new array of `op` of each element. */
    public def map[U](op:(T)=>U):DistArray[U](dist) =
        build[U](dist, (part:Region) => computed[U](part, part, (point:Point) => op(local(point))));

    /** Sets each element of `dst`, which is spread alike, to `op` of this array's, and gives `dst`. */
    public def map[U](dst:DistArray[U](dist), op:(T)=>U):DistArray[U](dist) = map[U](dst, dist.region, op);

    /** Sets those elements of `dst` that lie in `filter` to `op` of this array's, and gives `dst`. */
    public def map[U](dst:DistArray[U](dist), filter:Region(rank), op:(T)=>U):DistArray[U](dist) {
        finish for (place in dist.places()) at (place) async {
            for (point in dist.get(here) && filter) dst(point) = op(local(point));
        }
        return dst;
    }

    /** A new array of `op` of each element and that of `other`, which is spread alike. */
    public def map[S, U](other:DistArray[U](dist), op:(T, U)=>S):DistArray[S](dist) =
        build[S](dist, (part:Region) => computed[S](part, part, (point:Point) => op(local(point), other(point))));

    /** Sets each element of `dst` to `op` of this array's and `other`'s, and gives `dst`. */
    public def map[S, U](dst:DistArray[S](dist), other:DistArray[U](dist), op:(T, U)=>S):DistArray[S](dist) =
        map[S, U](dst, other, dist.region, op);

    /** Sets those elements of `dst` that lie in `filter` to `op` of this array's and `other`'s, and gives `dst`. */
    public def map[S, U](dst:DistArray[S](dist), other:DistArray[U](dist), filter:Region(rank),
            op:(T, U)=>S):DistArray[S](dist) {
        finish for (place in dist.places()) at (place) async {
            for (point in dist.get(here) && filter) dst(point) = op(local(point), other(point));
        }
        return dst;
    }

    /** Folds all elements, at all places at once. `unit` must change nothing. */
    public def reduce(op:(T, T)=>T, unit:T):T = reduce[T](op, op, unit);

    /** Folds each place's elements into `unit` with `each`, and then the places' results with `all`. */
    public def reduce[U](each:(U, T)=>U, all:(U, U)=>U, unit:U):U {
        val places = dist.places();
        val partial = new Rail[U](places.numPlaces(), unit);
        finish for (i in 0..(partial.size - 1)) async partial(i) = at (places(i)) reduceHere[U](each, unit);
        return x10.util.RailUtils.reduce[U, U](partial, all, unit);
    }

    /** Brings the ghost regions of all places up to date. */
    public def updateGhosts():void {
        finish for (place in dist.places()) at (place) async sendGhostsLocal();
        finish for (place in dist.places()) at (place) async waitForGhostsLocal();
    }

    /** Sends this place's elements to the ghost regions that show them. Every place must call it equally often. */
    public def sendGhostsLocal():void {
        if (parts().manager != null) parts().manager.send(this, () => { parts().ghosts.send(parts); });
    }

    /** Waits for what the neighbours have sent, and stores it in this place's ghost region. */
    public def waitForGhostsLocal():void {
        if (parts().manager != null) parts().manager.receive(() => { parts().ghosts.receive(local); });
    }

    public def putOverlap(overlap:Region{rect}, neighbor:Place, shift:Point(overlap.rank), phase:Byte):void {
        val values = new Array[T](overlap + shift, (point:Point) => local(point - shift));
        val sender = here;
        val handle = parts;
        at (neighbor) async {
            when (handle().manager.currentPhase() == phase) {}
            handle().elements.copy(values, values.region);
            handle().manager.setNeighborReceived(sender, -shift);
        }
    }

    private def reduceHere[U](op:(U, T)=>U, unit:U):U {
        var total:U = unit;
        for (point in dist.get(here)) total = op(total, local(point));
        return total;
    }

    private def wrapped(point:Point):Point = PeriodicBoundaryConditions.wrapPeriodic(point, localRegion(), dist.region);

    @Inline private def load(offset:Long):T = local.load(offset);
    @Inline private def store(offset:Long, value:T):T = local.store(offset, value);

    // These pass on coordinates, never a point, which would then have to be allocated.
    @Inline private def offsetOf(i:Long):Long {
        if (local == null) throw outside(i);
        if (!local.layout.holds(i)) throw outside(i);
        if (restricted | local.irregular) checkMember(Coordinates(1, null, 0, 0, 0, i));
        return local.layout.offset(i);
    }

    @Inline private def offsetOf(i:Long, j:Long):Long {
        if (local == null) throw outside(i, j);
        if (!local.layout.holds(i, j)) throw outside(i, j);
        if (restricted | local.irregular) checkMember(Coordinates(2, null, 0, 0, i, j));
        return local.layout.offset(i, j);
    }

    @Inline private def offsetOf(i:Long, j:Long, k:Long):Long {
        if (local == null) throw outside(i, j, k);
        if (!local.layout.holds(i, j, k)) throw outside(i, j, k);
        if (restricted | local.irregular) checkMember(Coordinates(3, null, 0, i, j, k));
        return local.layout.offset(i, j, k);
    }

    @Inline private def offsetOf(i:Long, j:Long, k:Long, l:Long):Long {
        if (local == null) throw outside(i, j, k, l);
        if (!local.layout.holds(i, j, k, l)) throw outside(i, j, k, l);
        if (restricted | local.irregular) checkMember(Coordinates(4, null, i, j, k, l));
        return local.layout.offset(i, j, k, l);
    }

    @Inline private def offsetOf(c:Coordinates):Long {
        if (local == null) throw outside(c);
        if (!local.layout.mayHold(c)) throw outside(c);
        if (restricted | local.irregular) checkMember(c);
        return local.layout.offset(c);
    }

    @NoInline private def checkMember(c:Coordinates):void {
        val point = Point.of(c);
        if (restricted) dist.checkContains(point);
        if (!local.holds(point)) throw outside(point);
    }

    @NoInline private def outside(i:Long):Exception = outside(Point.make(i));
    @NoInline private def outside(i:Long, j:Long):Exception = outside(Point.make(i, j));
    @NoInline private def outside(i:Long, j:Long, k:Long):Exception = outside(Point.make(i, j, k));
    @NoInline private def outside(i:Long, j:Long, k:Long, l:Long):Exception = outside(Point.make(i, j, k, l));
    @NoInline private def outside(c:Coordinates):Exception = outside(Point.of(c));

    private def outside(point:Point):Exception {
        dist.checkContains(point);
        return new BadPlaceException("point " + point + " not defined at " + here);
    }

    @NonEscaping private def findLocal():Array[T] = elementsOf[T](parts());

    private static def elementsOf[T](part:LocalPart[T]):Array[T] = part == null ? null : part.elements;

    /** An array over `part` that holds `init` at the points of `own`, and zero elsewhere. */
    private static def computed[T](part:Region, own:Region, init:(Point)=>T):Array[T] {
        val elements = new Array[T](part, Unsafe.allocRailZeroed[T](Array.room(part)));
        for (point in own) elements(point) = init(point);
        return elements;
    }

    private static def build[T](dist:Dist, make:(Region)=>Array[T]):DistArray[T] {
        val parts = PlaceLocalHandle.make[LocalPart[T]](dist.places(), () => new LocalPart[T](make(dist.get(here))));
        return new DistArray[T](dist, parts, false);
    }

    private static def build[T](dist:Dist, ghostWidth:Long, periodic:Boolean, make:(Region)=>Array[T]):DistArray[T] {
        val parts = PlaceLocalHandle.make[LocalPart[T]](dist.places(),
            () => new LocalPart[T](dist, ghostWidth, periodic, make));
        return new DistArray[T](dist, parts, false);
    }
}

public type DistArray[T](rank:Long) = DistArray[T]{self.rank == rank};
public type DistArray[T](region:Region) = DistArray[T]{self.region == region};
public type DistArray[T](dist:Dist) = DistArray[T]{self.dist == dist};
public type DistArray[T](array:DistArray[T]) = DistArray[T]{self == array};
