package x10.regionarray;

import x10.xrx.Grid;

/** The points between two corners. */
class RectRegion extends Region {
    private val box:Grid;

    def this(box:Grid) {
        super(box.rank, true, startsAtOrigin(box));
        this.box = box;
    }

    public def size():Long {
        if (box.size < 0) throw new UnboundedRegionException("size exceeds capacity of long");
        return box.size;
    }

    public def isEmpty():Boolean = box.size == 0;
    public def isConvex():Boolean = true;
    // A grid of rank 0 has one point.
    public def iterator():Iterator[Point(rank)] = (rank == 0 && isEmpty() ? EmptyRegion.noPoints(1) : box).iterator();
    public def contains(point:Point):Boolean = box.holds(point);
    // The grid's quick test needs a size that fits.
    public def contains(i:Long):Boolean = box.size < 0 ? box.holds(Point.make(i)) : box.holds(i);
    public def contains(i:Long, j:Long):Boolean = box.size < 0 ? box.holds(Point.make(i, j)) : box.holds(i, j);
    public def contains(i:Long, j:Long, k:Long):Boolean =
        box.size < 0 ? box.holds(Point.make(i, j, k)) : box.holds(i, j, k);
    public def indexOf(point:Point):Long = box.holds(point) ? box.offset(point) : -1;
    public def min(axis:Long):Long = box.min(axis);
    public def max(axis:Long):Long = box.max(axis);
    public def min():(Long)=>Long = (axis:Long) => box.min(axis);
    public def max():(Long)=>Long = (axis:Long) => box.max(axis);
    public def toString():String = box.toString();
    protected def computeBoundingBox():Region(rank) = this;
    def grid():Grid = box;

    public def contains(that:Region(rank)):Boolean {
        if (that.isEmpty()) return true;
        if (isEmpty() || that.rank != rank) return false;
        if (that instanceof PolyRegion) return that.inequalities().implies(inequalities());
        return box.holds(that.minPoint()) && box.holds(that.maxPoint());
    }

    public def intersection(that:Region(rank)):Region(rank) {
        Point.checkRank(that.rank, rank);
        if (isEmpty() || that.isEmpty()) return new EmptyRegion(rank);
        if (!(that instanceof RectRegion)) return that.intersection(this);
        val common = Grid.make(rank, (axis:Long) => Math.max(box.min(axis), that.min(axis)),
            (axis:Long) => Math.min(box.max(axis), that.max(axis)));
        return common.size == 0 ? new EmptyRegion(rank) : new RectRegion(common);
    }

    public def product(that:Region):Region {
        if (isEmpty() || that.isEmpty()) return new EmptyRegion(rank + that.rank);
        if (!(that instanceof RectRegion)) return PolyRegion.of(inequalities().product(that.inequalities()));
        return new RectRegion(Grid.make(rank + that.rank,
            (axis:Long) => axis < rank ? box.min(axis) : that.min(axis - rank),
            (axis:Long) => axis < rank ? box.max(axis) : that.max(axis - rank)));
    }

    public def translate(offset:Point(rank)):Region(rank) {
        Point.checkRank(offset.rank, rank);
        if (isEmpty()) return this;
        return new RectRegion(Grid.make(rank, (axis:Long) => box.min(axis) + offset(axis),
            (axis:Long) => box.max(axis) + offset(axis)));
    }

    public def projection(axis:Long):Region(1) = isEmpty() ? makeEmpty(1) : make(box.min(axis), box.max(axis));

    public def eliminate(axis:Long):Region {
        x10.xrx.Intrinsics.checkBounds(axis, rank);
        if (isEmpty()) return new EmptyRegion(rank - 1);
        return new RectRegion(Grid.make(rank - 1, (kept:Long) => box.min(kept < axis ? kept : kept + 1),
            (kept:Long) => box.max(kept < axis ? kept : kept + 1)));
    }

    private static def startsAtOrigin(box:Grid):Boolean {
        for (axis in 0..(box.rank - 1)) {
            if (box.min(axis) != 0) return false;
        }
        return true;
    }
}
