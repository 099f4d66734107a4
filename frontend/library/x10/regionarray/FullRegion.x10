package x10.regionarray;

/** All points of a rank. */
final class FullRegion extends PolyRegion {
    def this(rank:Long) { super(new Inequalities(rank, new Rail[Rail[Long]](0))); }

    public def size():Long { throw new UnboundedRegionException("size not supported"); }
    public def iterator():Iterator[Point(rank)] { throw new UnboundedRegionException("iterator not supported"); }
    public def min():(Long)=>Long = (axis:Long) => Long.MIN_VALUE;
    public def max():(Long)=>Long = (axis:Long) => Long.MAX_VALUE;
    public def intersection(that:Region(rank)):Region(rank) = that;
    public def toString():String = "full(" + rank + ")";
}
