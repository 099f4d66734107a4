package x10.regionarray;

import x10.xrx.Grid;

/** No points. On each axis, the least coordinate is 0 and the greatest is -1. */
final class EmptyRegion extends RectRegion {
    def this(rank:Long) { super(noPoints(rank)); }

    // A grid of rank 0 has one point, so these do not ask it.
    public def size():Long = 0;
    public def isEmpty():Boolean = true;
    public def contains(point:Point):Boolean = false;
    public def indexOf(point:Point):Long = -1;
    public def toString():String = "empty(" + rank + ")";

    static def noPoints(rank:Long):Grid {
        if (rank < 0) throw new IllegalArgumentException("rank " + rank + " is negative");
        return new Grid(new Rail[Long](rank, 0), new Rail[Long](rank, -1));
    }
}
