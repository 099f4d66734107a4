package x10.array;

import x10.compiler.Inline;
import x10.xrx.FieldOfSubclasses;

/** A distributed array with one axis, split into blocks. */
public class DistArray_Block_1[T] extends DistArray[T]{this.rank() == 1} implements (Long)=>T {
    public property rank():Long = 1;

    /** Zeros, over every place. */
    public def this(n:Long){T haszero} { this(n, Place.places()); }
    /** Zeros, over a group. */
    public def this(n:Long, group:PlaceGroup){T haszero} { this(group, null as (Point)=>T, n); }
    /** `init` of each index, computed at its place, over every place. */
    public def this(n:Long, init:(Long)=>T) { this(n, Place.places(), init); }

    /** `init` of each index, computed at its place, over a group. */
    public def this(n:Long, group:PlaceGroup, init:(Long)=>T) {
        this(group, (point:Point) => init(point(0)), n);
    }

    private def this(group:PlaceGroup, init:(Point)=>T, n:Long) {
        super(group, new DenseIterationSpace_1(0, extent(n).max),
            (role:Long):IterationSpace => BlockingUtils.partitionBlock(0, n - 1, group.numPlaces(), role),
            init);
    }

    @FieldOfSubclasses public final def globalIndices():DenseIterationSpace_1 = space as DenseIterationSpace_1;

    @FieldOfSubclasses public final def localIndices():DenseIterationSpace_1 =
        block == null ? DenseIterationSpace_1.EMPTY : block.indices as DenseIterationSpace_1;

    /** The place that holds an index, or `Place.INVALID_PLACE`. */
    public final def place(i:Long):Place {
        return memberAt(BlockingUtils.mapIndexToBlockPartition(0, space.max(0), placeGroup.numPlaces(), i));
    }

    public final def place(point:Point(1)):Place = place(point(0));

    /** An element of this place. */
    @Inline public final operator this(i:Long):T = loadLocal(offsetOf(i));
    /** Sets an element of this place. */
    @Inline public final operator this(i:Long)=(value:T):T = storeLocal(offsetOf(i), value);

    /** The first index of this place. */
    @FieldOfSubclasses protected def minLocalIndex():Long = localIndices().min(0);
    /** The last index of this place. */
    @FieldOfSubclasses protected def maxLocalIndex():Long = localIndices().max(0);
}
