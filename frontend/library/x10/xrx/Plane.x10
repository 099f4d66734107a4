package x10.xrx;

import x10.compiler.Inline;

/**
 * A rectangle of points on the last two axes, from `corner` on. After the last plane, `exists` is false.
 * If `mayRepeat`, its one point is the user's, or has lost its last coordinates.
 */
public struct Plane(exists:Boolean, corner:Coordinates, lastRow:Long, lastColumn:Long, mayRepeat:Boolean) {
    public def firstRow():Long = corner.row;
    public def firstColumn():Long = corner.column;

    /** Throws unless the points have this rank. */
    public def checkRank(rank:Long):void { Point.checkRank(corner.rank, rank); }
    /** Throws unless the points have at least this many coordinates. */
    public def checkAxes(axes:Long):void { if (corner.rank < axes) checkRank(axes); }

    @Inline public def point(row:Long, column:Long):Point =
        once(Coordinates(corner.rank, corner.leading, corner.block, corner.plane, row, column));

    /** The same, after `checkRank`, so that the rank is a constant. */
    @Inline public def point(rank:Long, row:Long, column:Long):Point =
        once(Coordinates(rank, rank > 4 ? corner.leading : null, rank > 3 ? corner.block : 0,
            rank > 2 ? corner.plane : 0, rank > 1 ? row : 0, column));

    @Inline private def once(c:Coordinates):Point {
        if ((c.rank <= 4) & !mayRepeat) Facts.onceInNest(c.block, c.plane, c.row, c.column);
        return Point.of(c);
    }
}
