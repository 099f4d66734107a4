package x10.xrx;

import x10.compiler.Inline;

/** A rectangle of points on the last two axes, from `corner` on. After the last plane, `exists` is false. */
public struct Plane(exists:Boolean, corner:Coordinates, lastRow:Long, lastColumn:Long) {
    public def firstRow():Long = corner.row;
    public def firstColumn():Long = corner.column;

    /** Throws unless the points have this rank. */
    public def checkRank(rank:Long):void { Point.checkRank(corner.rank, rank); }

    @Inline public def point(row:Long, column:Long):Point =
        Point.of(Coordinates(corner.rank, corner.leading, corner.block, corner.plane, row, column));

    /** The same, after `checkRank`, so that the rank is a constant. */
    @Inline public def point(rank:Long, row:Long, column:Long):Point =
        Point.of(Coordinates(rank, rank > 4 ? corner.leading : null, rank > 3 ? corner.block : 0,
            rank > 2 ? corner.plane : 0, rank > 1 ? row : 0, column));
}
