package x10.regionarray;

import x10.array.BlockingUtils;
import x10.xrx.Grid;

/** The region's bounding box, cut along one or two axes into a grid of blocks. The first axis counts fastest. */
class BlockDist extends Dist {
    val group:PlaceGroup;
    val axes:Rail[Long];
    /** How many blocks lie along each of the axes. Their product is the size of the group. */
    val parts:Rail[Long];
    val box:Grid;

    def this(region:Region, group:PlaceGroup, axes:Rail[Long], parts:Rail[Long]) {
        super(region);
        for (axis in axes) x10.xrx.Intrinsics.checkBounds(axis, region.rank);
        this.group = group;
        this.axes = axes;
        this.parts = parts;
        box = region.grid();
    }

    public def places():PlaceGroup = group;

    public def get(place:Place):Region(rank) {
        val role = group.indexOf(place);
        if (role < 0) return Region.makeEmpty(rank);
        val block = new Rail[LongRange](rank, (axis:Long) => box.min(axis)..box.max(axis));
        for (i in 0..(axes.size - 1)) block(axes(i)) = block(axes(i)).block(position(role, i), parts(i));
        return region.intersection(Region.make(block));
    }

    public operator this(point:Point(rank)):Place {
        checkContains(point);
        var role:Long = 0;
        for (i in 0..(axes.size - 1)) {
            val axis = axes(i);
            role += stride(i) * BlockingUtils.mapIndexToBlockPartition(box.min(axis), box.max(axis), parts(i),
                point(axis));
        }
        return group(role);
    }

    public def getLocalGhostManager(width:Long, periodic:Boolean):GhostManager =
        new BlockGhostManager(this, width, periodic);

    /** Which block along `axes(i)` the member holds. */
    def position(role:Long, i:Long):Long = role / stride(i) % parts(i);
    /** How far apart in the group two neighbours along `axes(i)` are. */
    def stride(i:Long):Long = i == 0 ? 1 : parts(0);
}
