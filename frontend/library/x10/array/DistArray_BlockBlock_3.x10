package x10.array;

import x10.compiler.Inline;
import x10.xrx.FieldOfSubclasses;

/** A distributed array with three axes, split into tiles along the first two. */
public class DistArray_BlockBlock_3[T] extends DistArray[T]{this.rank() == 3} implements (Long, Long, Long)=>T {
    public property rank():Long = 3;

    /** Zeros, over every place. */
    public def this(m:Long, n:Long, p:Long){T haszero} { this(m, n, p, Place.places()); }
    /** Zeros, over a group. */
    public def this(m:Long, n:Long, p:Long, group:PlaceGroup){T haszero} { this(group, null as (Point)=>T, m, n, p); }
    /** `init` of each index, computed at its place, over every place. */
    public def this(m:Long, n:Long, p:Long, init:(Long, Long, Long)=>T) { this(m, n, p, Place.places(), init); }

    /** `init` of each index, computed at its place, over a group. */
    public def this(m:Long, n:Long, p:Long, group:PlaceGroup, init:(Long, Long, Long)=>T) {
        this(group, (point:Point) => init(point(0), point(1), point(2)), m, n, p);
    }

    private def this(group:PlaceGroup, init:(Point)=>T, m:Long, n:Long, p:Long) {
        super(group, extent(m) * extent(n) * extent(p),
            (role:Long):IterationSpace => BlockingUtils.partitionBlockBlock(0, 0, m - 1, n - 1, group.numPlaces(), role)
                * extent(p),
            init);
    }

    @FieldOfSubclasses public final def globalIndices():DenseIterationSpace_3 = space as DenseIterationSpace_3;

    @FieldOfSubclasses public final def localIndices():DenseIterationSpace_3 =
        block == null ? DenseIterationSpace_3.EMPTY : block.indices as DenseIterationSpace_3;

    /** The place that holds an index, or `Place.INVALID_PLACE`. */
    public final def place(i:Long, j:Long, k:Long):Place {
        if (k < 0 || k > space.max(2)) return Place(-1);
        return memberAt(BlockingUtils.mapIndexToBlockBlockPartition(0, 0, space.max(0), space.max(1),
            placeGroup.numPlaces(), i, j));
    }

    public final def place(point:Point(3)):Place = place(point(0), point(1), point(2));

    /** An element of this place. */
    @Inline public final operator this(i:Long, j:Long, k:Long):T = loadLocal(offsetOf(i, j, k));
    /** Sets an element of this place. */
    @Inline public final operator this(i:Long, j:Long, k:Long)=(value:T):T = storeLocal(offsetOf(i, j, k), value);

    /** The length of an axis. */
    @FieldOfSubclasses protected def numElems_1():Long = space.max(0) + 1;
    @FieldOfSubclasses protected def numElems_2():Long = space.max(1) + 1;
    @FieldOfSubclasses protected def numElems_3():Long = space.max(2) + 1;
    /** The first index of this place on an axis. */
    @FieldOfSubclasses protected def minIndex_1():Long = localIndices().min(0);
    @FieldOfSubclasses protected def minIndex_2():Long = localIndices().min(1);
    /** How many indices this place has on an axis. */
    @FieldOfSubclasses protected def numElemsLocal_1():Long = localIndices().max(0) - minIndex_1() + 1;
    @FieldOfSubclasses protected def numElemsLocal_2():Long = localIndices().max(1) - minIndex_2() + 1;
    /** Throws unless this place holds the index. */
    protected def validateIndex(i:Long, j:Long, k:Long):void { offsetOf(i, j, k); }
    /** Where an element of this place is in `raw()`. */
    protected def offset(i:Long, j:Long, k:Long):Long = offsetOf(i, j, k);
}
