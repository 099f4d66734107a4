package x10.array;

import x10.compiler.Inline;
import x10.xrx.FieldOfSubclasses;

/** A distributed array with two axes, split into blocks along the first. */
public class DistArray_Block_2[T] extends DistArray[T]{this.rank() == 2} implements (Long, Long)=>T {
    public property rank():Long = 2;

    /** Zeros, over every place. */
    public def this(m:Long, n:Long){T haszero} { this(m, n, Place.places()); }
    /** Zeros, over a group. */
    public def this(m:Long, n:Long, group:PlaceGroup){T haszero} { this(group, null as (Point)=>T, m, n); }
    /** `init` of each index, computed at its place, over every place. */
    public def this(m:Long, n:Long, init:(Long, Long)=>T) { this(m, n, Place.places(), init); }

    /** `init` of each index, computed at its place, over a group. */
    public def this(m:Long, n:Long, group:PlaceGroup, init:(Long, Long)=>T) {
        this(group, (point:Point) => init(point(0), point(1)), m, n);
    }

    private def this(group:PlaceGroup, init:(Point)=>T, m:Long, n:Long) {
        super(group, extent(m) * extent(n),
            (role:Long):IterationSpace => BlockingUtils.partitionBlock(0, m - 1, group.numPlaces(), role)
                * extent(n),
            init);
    }

    @FieldOfSubclasses public final def globalIndices():DenseIterationSpace_2 = space as DenseIterationSpace_2;

    @FieldOfSubclasses public final def localIndices():DenseIterationSpace_2 =
        block == null ? DenseIterationSpace_2.EMPTY : block.indices as DenseIterationSpace_2;

    /** The place that holds an index, or `Place.INVALID_PLACE`. */
    public final def place(i:Long, j:Long):Place {
        if (j < 0 || j > space.max(1)) return Place(-1);
        return memberAt(BlockingUtils.mapIndexToBlockPartition(0, space.max(0), placeGroup.numPlaces(), i));
    }

    public final def place(point:Point(2)):Place = place(point(0), point(1));

    /** An element of this place. */
    @Inline public final operator this(i:Long, j:Long):T = loadLocal(offsetOf(i, j));
    /** Sets an element of this place. */
    @Inline public final operator this(i:Long, j:Long)=(value:T):T = storeLocal(offsetOf(i, j), value);

    /** The length of an axis. */
    @FieldOfSubclasses protected def numElems_1():Long = space.max(0) + 1;
    @FieldOfSubclasses protected def numElems_2():Long = space.max(1) + 1;
    /** The first index of this place on an axis. */
    @FieldOfSubclasses protected def minIndex_1():Long = localIndices().min(0);
    /** How many indices this place has on an axis. */
    @FieldOfSubclasses protected def numElemsLocal_1():Long = localIndices().max(0) - minIndex_1() + 1;
    /** Throws unless this place holds the index. */
    protected def validateIndex(i:Long, j:Long):void { offsetOf(i, j); }
    /** Where an element of this place is in `raw()`. */
    protected def offset(i:Long, j:Long):Long = offsetOf(i, j);
}
