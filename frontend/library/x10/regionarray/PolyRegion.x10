package x10.regionarray;

/** The integer points of a convex polyhedron, which may be unbounded. */
class PolyRegion extends Region {
    private val faces:Inequalities;
    /** The least and greatest coordinate on each axis. A missing bound is extreme. */
    private val bounds:Rail[LongRange];
    /** For each axis, what the faces say about it and the axes before it. */
    private val levels:Rail[Inequalities];

    def this(faces:Inequalities) {
        super(faces.rank, faces.isRectangular(), false);
        this.faces = faces;
        bounds = boundsOf(faces);
        val shadows = new Rail[Inequalities](faces.rank, faces);
        for (var axis:Long = faces.rank - 1; axis > 0; axis--) shadows(axis - 1) = shadows(axis).without(axis);
        levels = shadows;
    }

    /** The simplest kind of region that holds these points. */
    static def of(given:Inequalities):Region {
        if (given.isInfeasible()) return new EmptyRegion(given.rank);
        val faces = given.irredundant();
        if (faces.isRectangular() && faces.rows.size == 2 * faces.rank) return makeRectangular(boundsOf(faces));
        return faces.rows.size == 0 ? new FullRegion(faces.rank) : new PolyRegion(faces);
    }

    public def isConvex():Boolean = true;
    public def isEmpty():Boolean = isBounded() && !new Scanner(this).hasNext();
    public def contains(point:Point):Boolean = point.rank == rank && faces.holds(point);
    public def iterator():Iterator[Point(rank)] = new Scanner(this);
    public def product(that:Region):Region = of(faces.product(that.inequalities()));
    public def toString():String = faces.toString();
    protected def computeBoundingBox():Region(rank) = new RectRegion(grid());
    def inequalities():Inequalities = faces;

    public def min():(Long)=>Long = (axis:Long) => {
        if (bounds(axis).min == Long.MIN_VALUE) throw new UnboundedRegionException("axis " + axis + " has no minimum");
        return bounds(axis).min;
    };

    public def max():(Long)=>Long = (axis:Long) => {
        if (bounds(axis).max == Long.MAX_VALUE) throw new UnboundedRegionException("axis " + axis + " has no maximum");
        return bounds(axis).max;
    };

    public def size():Long {
        var count:Long = 0;
        for (val scanner = new Scanner(this); scanner.hasNext(); ) count += scanner.skipRow();
        return count;
    }

    public def indexOf(point:Point):Long {
        if (!contains(point)) return -1;
        var index:Long = 0;
        for (val scanner = new Scanner(this); !scanner.next().equals(point); ) index++;
        return index;
    }

    public def contains(that:Region(rank)):Boolean =
        that.isEmpty() || (that.rank == rank && that.inequalities().implies(faces));

    public def intersection(that:Region(rank)):Region(rank) {
        Point.checkRank(that.rank, rank);
        return of(faces.and(that.inequalities()));
    }

    public def translate(offset:Point(rank)):Region(rank) {
        Point.checkRank(offset.rank, rank);
        return of(faces.translate(offset));
    }

    public def projection(axis:Long):Region(1) {
        x10.xrx.Intrinsics.checkBounds(axis, rank);
        return of(faces.only(axis).renumbered(1, (kept:Long) => axis));
    }

    public def eliminate(axis:Long):Region {
        x10.xrx.Intrinsics.checkBounds(axis, rank);
        return of(faces.without(axis).renumbered(rank - 1, (kept:Long) => kept < axis ? kept : kept + 1));
    }

    private def isBounded():Boolean {
        for (range in bounds) {
            if (range.min == Long.MIN_VALUE || range.max == Long.MAX_VALUE) return false;
        }
        return true;
    }

    private static def boundsOf(faces:Inequalities):Rail[LongRange] =
        new Rail[LongRange](faces.rank, (axis:Long) => faces.only(axis).range(axis, new Rail[Long](faces.rank)));

    /** An odometer, whose wheels take their ranges from the wheels before them. */
    private static final class Scanner implements x10.xrx.Rows {
        private val levels:Rail[Inequalities];
        private val current:Rail[Long];
        private val last:Rail[Long];
        private var more:Boolean = true;

        def this(region:PolyRegion) {
            levels = region.levels;
            current = new Rail[Long](region.rank);
            last = new Rail[Long](region.rank);
            // These throw if the region is unbounded.
            for (axis in 0..(region.rank - 1)) {
                region.min(axis);
                region.max(axis);
            }
            reset(0);
            settle(0);
        }

        public def hasNext():Boolean = more;
        public def peek():Point = Point.make(current);

        public def next():Point {
            if (!more) throw new x10.util.NoSuchElementException();
            val point = Point.make(current);
            current(current.size - 1)++;
            settle(current.size - 1);
            return x10.xrx.Facts.givenOnce(this, point);
        }

        public def skipRow():Long {
            val axis = current.size - 1;
            val count = last(axis) - current(axis) + 1;
            current(axis) += count;
            settle(axis);
            return count;
        }

        private def reset(axis:Long):void {
            val range = levels(axis).range(axis, current);
            current(axis) = range.min;
            last(axis) = range.max;
        }

        /** Moves on to the first point of the region, after a wheel has moved. */
        private def settle(moved:Long):void {
            var axis:Long = moved;
            while (current(axis) > last(axis) || axis < current.size - 1) {
                if (current(axis) <= last(axis)) {
                    reset(++axis);
                } else if (axis > 0) {
                    current(--axis)++;
                } else {
                    more = false;
                    return;
                }
            }
        }
    }
}
