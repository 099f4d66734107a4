package x10.regionarray;

/** Indices that wrap round the edges of a region. */
public final class PeriodicBoundaryConditions {
    /** The index, moved by the fewest multiples of `wrap` that bring it up to `min` or down to `max`. */
    public static def getPeriodicIndex(index:Long, min:Long, max:Long, wrap:Long):Long {
        if (index < min) return index + (min - index + wrap - 1) / wrap * wrap;
        return index > max ? index - (index - max + wrap - 1) / wrap * wrap : index;
    }

    /** The point, moved towards `local` by multiples of the extents of `full`. */
    public static def wrapPeriodic(point:Point, local:Region(point.rank), full:Region(point.rank)):Point(point.rank) =
        Point.make(point.rank, (axis:Long) =>
            getPeriodicIndex(point(axis), local.min(axis), local.max(axis), full.max(axis) - full.min(axis) + 1));

    /** The point, moved into the region by multiples of its extents. */
    public static def wrapPeriodic(point:Point, region:Region(point.rank)):Point(point.rank) =
        wrapPeriodic(point, region, region);
}
