package x10.xrx;

import x10.compiler.NoInline;

/**
 * The points of an iterator, as planes numbered from 0 to at most `last`. The compiler turns a loop over a region,
 * a distribution or an iteration space into counted loops over these planes, their rows and their columns.
 */
public struct Planes {
    /** Null unless the points are those of a whole grid. */
    private val grid:Grid;
    private val points:Iterator[Point];
    /** A point with more coordinates than this is cut to its first ones. */
    private val mostAxes:Long;
    public val last:Long;

    @Model("sizes") private def this(grid:Grid, points:Iterator[Point], mostAxes:Long) {
        this.mostAxes = mostAxes;
        this.grid = grid;
        this.points = points;
        last = grid == null ? Long.MAX_VALUE : grid.planeCount() - 1;
    }

    public static def of(points:Iterator[Point]):Planes = Planes(Grid.behind(points), points, Long.MAX_VALUE);

    /** For a loop that names only the first coordinates of each point. */
    public static def of(points:Iterator[Point], axes:Long):Planes {
        val grid = Grid.behind(points);
        return Planes(grid != null && grid.rank > axes ? null : grid, points, axes);
    }

    /** Must be called with each number in turn. */
    public def plane(number:Long):Plane = grid == null ? nextRun(points, mostAxes) : grid.plane(number);

    @NoInline private static def nextRun(points:Iterator[Point], mostAxes:Long):Plane {
        if (!points.hasNext()) return Plane(false, Coordinates(0, null, 0, 0, 0, 0), 0, 0, false);
        if (points instanceof Rows && (points as Rows).peek().rank <= mostAxes) {
            val start = (points as Rows).peek().coordinates();
            return Plane(true, start, start.row, start.column + ((points as Rows).skipRow() - 1), false);
        }
        val point = points.next();
        val only = (point.rank <= mostAxes ? point : Point.make(mostAxes, point)).coordinates();
        return Plane(true, only, only.row, only.column, point.rank > mostAxes || !Grid.isCursor(points));
    }
}
