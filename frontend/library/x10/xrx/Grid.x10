package x10.xrx;

/** The points of a box, numbered from 0 in row-major order. Dense spaces, regions and arrays share it. */
public final class Grid(rank:Long) implements Iterable[Point] {
    private val mins:Rail[Long];
    private val maxs:Rail[Long];
    /** How many points there are, or -1 if a `Long` cannot count them. */
    public val size:Long;

    // The first axes again, as fields that a loop can keep in registers.
    private val min0:Long;
    private val min1:Long;
    private val min2:Long;
    private val min3:Long;
    private val length0:Long;
    private val length1:Long;
    private val length2:Long;
    private val length3:Long;

    /** Keeps the rails, which must not change. */
    public def this(mins:Rail[Long], maxs:Rail[Long]) {
        property(mins.size);
        this.mins = mins;
        this.maxs = maxs;
        size = count(mins, maxs);
        min0 = mins.size > 0 ? mins(0) : 0;
        min1 = mins.size > 1 ? mins(1) : 0;
        min2 = mins.size > 2 ? mins(2) : 0;
        min3 = mins.size > 3 ? mins(3) : 0;
        length0 = mins.size > 0 ? lengthOf(mins(0), maxs(0)) : 1;
        length1 = mins.size > 1 ? lengthOf(mins(1), maxs(1)) : 1;
        length2 = mins.size > 2 ? lengthOf(mins(2), maxs(2)) : 1;
        length3 = mins.size > 3 ? lengthOf(mins(3), maxs(3)) : 1;
    }

    public static def make(rank:Long, min:(Long)=>Long, max:(Long)=>Long):Grid =
        new Grid(new Rail[Long](rank, min), new Rail[Long](rank, max));

    public def min(axis:Long):Long = mins(axis);
    public def max(axis:Long):Long = maxs(axis);

    // Each of these is false for another rank.
    public def holds(i:Long):Boolean = rank == 1 && within(i - min0, length0);
    public def holds(i:Long, j:Long):Boolean = rank == 2 && within(i - min0, length0) && within(j - min1, length1);
    public def holds(i:Long, j:Long, k:Long):Boolean =
        rank == 3 && within(i - min0, length0) && within(j - min1, length1) && within(k - min2, length2);
    public def holds(i:Long, j:Long, k:Long, l:Long):Boolean =
        rank == 4 && within(i - min0, length0) && within(j - min1, length1) && within(k - min2, length2)
            && within(l - min3, length3);

    public def holds(p:Point):Boolean {
        if (p.rank != rank) return false;
        for (axis in 0..(rank - 1)) {
            if (p(axis) < mins(axis) || p(axis) > maxs(axis)) return false;
        }
        return true;
    }

    // The number of a point that the grid holds.
    public def offset(i:Long):Long = i - min0;
    public def offset(i:Long, j:Long):Long = (i - min0) * length1 + (j - min1);
    public def offset(i:Long, j:Long, k:Long):Long = offset(i, j) * length2 + (k - min2);
    public def offset(i:Long, j:Long, k:Long, l:Long):Long = offset(i, j, k) * length3 + (l - min3);

    public def offset(p:Point):Long {
        if (rank == 1) return offset(p(0));
        if (rank == 2) return offset(p(0), p(1));
        var number:Long = 0;
        for (axis in 0..(rank - 1)) number = number * lengthOf(mins(axis), maxs(axis)) + (p(axis) - mins(axis));
        return number;
    }

    /** The point with this number. */
    public def point(number:Long):Point {
        if (rank == 1) return Point.make(min0 + number);
        if (rank == 2) return Point.make(min0 + number / length1, min1 + number % length1);
        val coordinates = new Rail[Long](rank);
        var rest:Long = number;
        for (var axis:Long = rank - 1; axis >= 0; axis--) {
            val length = lengthOf(mins(axis), maxs(axis));
            coordinates(axis) = mins(axis) + rest % length;
            rest /= length;
        }
        return Point.make(coordinates);
    }

    public def iterator():Iterator[Point] = new Cursor(this);

    /** `[0..2,1..4]`. */
    public def toString():String {
        var text:String = "[";
        for (axis in 0..(rank - 1)) text = text + (axis > 0 ? "," : "") + mins(axis) + ".." + maxs(axis);
        return text + "]";
    }

    private static def within(index:Long, length:Long):Boolean = index >= 0 && index < length;

    private static def lengthOf(min:Long, max:Long):Long =
        min > max ? 0 : max - min + 1 > 0 ? max - min + 1 : Long.MAX_VALUE;

    private static def count(mins:Rail[Long], maxs:Rail[Long]):Long {
        var total:Long = 1;
        for (axis in 0..(mins.size - 1)) {
            val length = lengthOf(mins(axis), maxs(axis));
            if (length == 0) return 0;
            total = total < 0 || length >= Long.MAX_VALUE / total ? -1 : total * length;
        }
        return total;
    }

    private static final class Cursor implements Iterator[Point] {
        private val grid:Grid;
        private var number:Long = 0;

        def this(grid:Grid) { this.grid = grid; }
        public def hasNext():Boolean = number != grid.size;
        public def next():Point = grid.point(number++);
    }
}
