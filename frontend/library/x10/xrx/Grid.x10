package x10.xrx;

import x10.compiler.Inline;
import x10.compiler.NoInline;

/** The points of a box, numbered from 0 in row-major order. Dense spaces, regions and arrays share it. */
public final class Grid(rank:Long) implements Iterable[Point] {
    private val mins:Rail[Long];
    private val maxs:Rail[Long];
    /** How many points there are, or -1 if a `Long` cannot count them. */
    public val size:Long;

    // The last four axes again, as fields that a loop can keep in registers. See `Coordinates`.
    private val firstBlock:Long;
    private val firstPlane:Long;
    private val firstRow:Long;
    private val firstColumn:Long;
    private val blocks:Long;
    private val planes:Long;
    private val rows:Long;
    private val columns:Long;

    /** Keeps the rails, which must not change. */
    public def this(mins:Rail[Long], maxs:Rail[Long]) {
        property(mins.size);
        this.mins = mins;
        this.maxs = maxs;
        size = count(mins, maxs);
        val n = mins.size;
        firstBlock = n > 3 ? mins(n - 4) : 0;
        firstPlane = n > 2 ? mins(n - 3) : 0;
        firstRow = n > 1 ? mins(n - 2) : 0;
        firstColumn = n > 0 ? mins(n - 1) : 0;
        blocks = n > 3 ? lengthOf(mins(n - 4), maxs(n - 4)) : 1;
        planes = n > 2 ? lengthOf(mins(n - 3), maxs(n - 3)) : 1;
        rows = n > 1 ? lengthOf(mins(n - 2), maxs(n - 2)) : 1;
        columns = n > 0 ? lengthOf(mins(n - 1), maxs(n - 1)) : 1;
    }

    public static def make(rank:Long, min:(Long)=>Long, max:(Long)=>Long):Grid =
        new Grid(new Rail[Long](rank, min), new Rail[Long](rank, max));

    public def min(axis:Long):Long = mins(axis);
    public def max(axis:Long):Long = maxs(axis);

    // Each of these is false for another rank. With no branch in them, each comparison can be tested before a loop.
    @Inline public def holds(i:Long):Boolean = (rank == 1) & within(i - firstColumn, columns);
    @Inline public def holds(i:Long, j:Long):Boolean = (rank == 2) & spans(i, j);
    @Inline public def holds(i:Long, j:Long, k:Long):Boolean = (rank == 3) & spans(i, j, k);
    @Inline public def holds(i:Long, j:Long, k:Long, l:Long):Boolean = (rank == 4) & spans(i, j, k, l);
    /** Looks at the last four axes only. */
    @Inline public def mayHold(c:Coordinates):Boolean = (rank == c.rank) & spans(c.block, c.plane, c.row, c.column);

    public def holds(p:Point):Boolean {
        if (p.rank != rank) return false;
        for (axis in 0..(rank - 1)) {
            if (p(axis) < mins(axis) || p(axis) > maxs(axis)) return false;
        }
        return true;
    }

    // The number of a point that the grid holds.
    @Inline public def offset(i:Long):Long = numbered(i - firstColumn, 0, 0, 0, i);
    @Inline public def offset(i:Long, j:Long):Long = numbered((i - firstRow) * columns + (j - firstColumn), 0, 0, i, j);

    @Inline public def offset(i:Long, j:Long, k:Long):Long =
        numbered(((i - firstPlane) * rows + (j - firstRow)) * columns + (k - firstColumn), 0, i, j, k);

    @Inline public def offset(i:Long, j:Long, k:Long, l:Long):Long = numbered(
        (((i - firstBlock) * planes + (j - firstPlane)) * rows + (k - firstRow)) * columns + (l - firstColumn), i, j, k, l);

    @Inline public def offset(c:Coordinates):Long = numbered(
        (c.rank > 4 ? leadingOffset(c.leading) : 0) + offset(c.block, c.plane, c.row, c.column), c.block, c.plane, c.row, c.column);

    @Inline public def offset(p:Point):Long = offset(p.coordinates());

    /** The point with this number. */
    public def point(number:Long):Point {
        if (rank == 1) return Point.make(firstColumn + number);
        if (rank == 2) return Point.make(firstRow + number / columns, firstColumn + number % columns);
        val coordinates = new Rail[Long](rank);
        var rest:Long = number;
        for (var axis:Long = rank - 1; axis >= 0; axis--) {
            val length = lengthOf(mins(axis), maxs(axis));
            coordinates(axis) = mins(axis) + (axis == 0 ? rest : rest % length);
            rest /= length;
        }
        return Point.make(coordinates);
    }

    public def iterator():Iterator[Point] = new Cursor(this);

    /** The grid whose points are just those that the iterator has yet to give, if they can be counted; or null. */
    static def behind(points:Iterator[Point]):Grid {
        if (!(points instanceof Cursor)) return null;
        val cursor = points as Cursor;
        return cursor.number == 0 && fits(cursor.grid.size) ? cursor.grid : null;
    }

    @Model("fits") private static def fits(size:Long):Boolean = size >= 0;
    static def isCursor(points:Iterator[Point]):Boolean = points instanceof Cursor;

    def planeCount():Long = size == 0 ? 0 : rank <= 3 ? planes : size / (rows * columns);

    def plane(number:Long):Plane {
        val corner = rank <= 3 ? Coordinates(rank, null, 0, firstPlane + number, firstRow, firstColumn)
            : point(number * rows * columns).coordinates();
        return Plane(true, corner, firstRow + (rows - 1), firstColumn + (columns - 1), false);
    }

    /** `[0..2,1..4]`. */
    public def toString():String {
        var text:String = "[";
        for (axis in 0..(rank - 1)) text = text + (axis > 0 ? "," : "") + mins(axis) + ".." + maxs(axis);
        return text + "]";
    }

    @Inline private def spans(row:Long, column:Long):Boolean =
        within(row - firstRow, rows) & within(column - firstColumn, columns);
    @Inline private def spans(plane:Long, row:Long, column:Long):Boolean =
        within(plane - firstPlane, planes) & spans(row, column);
    @Inline private def spans(block:Long, plane:Long, row:Long, column:Long):Boolean =
        within(block - firstBlock, blocks) & spans(plane, row, column);

    @Inline private def numbered(number:Long, block:Long, plane:Long, row:Long, column:Long):Long {
        Facts.oneToOne(this, number, block, plane, row, column);
        return number;
    }

    @Inline private static def within(index:Long, length:Long):Boolean = (index >= 0) & (index < length);

    @Model("sizes") @NoInline private def leadingOffset(leading:Rail[Long]):Long {
        var number:Long = 0;
        for (axis in leading.range()) number = number * lengthOf(mins(axis), maxs(axis)) + (leading(axis) - mins(axis));
        return number * blocks * planes * rows * columns;
    }

    @Model("sizes") private static def lengthOf(min:Long, max:Long):Long =
        min > max ? 0 : max - min + 1 > 0 ? max - min + 1 : Long.MAX_VALUE;

    @Model("sizes") private static def count(mins:Rail[Long], maxs:Rail[Long]):Long {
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
        public def next():Point = Facts.givenOnce(this, grid.point(number++));
    }
}
