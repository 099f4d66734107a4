package x10.array;

import x10.xrx.Model;

/** Splits iteration spaces into nearly equal blocks, for places or for activities. */
public class BlockingUtils {
    /** Block `index` of `parts` consecutive blocks. Their sizes differ by at most one, the longer first. */
    public static def partitionBlock(min:Long, max:Long, parts:Long, index:Long):DenseIterationSpace_1 {
        val block = (min..max).block(index, parts);
        return new DenseIterationSpace_1(block.min, block.max);
    }

    /** Block `index` of the space's bounds. */
    public static def partitionBlock(space:IterationSpace(1), parts:Long, index:Long):DenseIterationSpace_1 =
        partitionBlock(space.min(0), space.max(0), parts, index);

    /** All blocks of the space's bounds. */
    public static def partitionBlock(space:IterationSpace(1), parts:Long):Rail[DenseIterationSpace_1] =
        new Rail[DenseIterationSpace_1](parts, (index:Long) => partitionBlock(space, parts, index));

    /** The block that holds `i`, or -1. */
    @Model("sizes") public static def mapIndexToBlockPartition(min:Long, max:Long, parts:Long, i:Long):Long {
        if (i < min || i > max) return -1;
        if (parts == 1) return 0;
        // Unsigned, as in `LongRange.block`.
        val share = ((max - min) as ULong) / (parts as ULong);
        val longer = ((max - min) as ULong) % (parts as ULong) + 1ul;
        val offset = (i - min) as ULong;
        val block = offset / (share + 1ul);
        return (block < longer ? block : (offset - longer) / share) as Long;
    }

    /** The block that holds `i`, or -1. */
    public static def mapIndexToBlockPartition(space:IterationSpace(1), parts:Long, i:Long):Long =
        mapIndexToBlockPartition(space.min(0), space.max(0), parts, i);

    /** Tile `index` of `parts` tiles, in as square a grid as `parts` allows. The first axis counts fastest. */
    public static def partitionBlockBlock(min0:Long, min1:Long, max0:Long, max1:Long, parts:Long,
            index:Long):DenseIterationSpace_2 {
        val rows = rowsOfTiles(min0 == max0, min1 == max1, parts);
        return (min0..max0).block(index % rows, rows) * (min1..max1).block(index / rows, parts / rows);
    }

    /** Tile `index` of the space's bounds. */
    public static def partitionBlockBlock(space:IterationSpace(2), parts:Long, index:Long):DenseIterationSpace_2 =
        partitionBlockBlock(space.min(0), space.min(1), space.max(0), space.max(1), parts, index);

    /** All tiles of the space's bounds. */
    public static def partitionBlockBlock(space:IterationSpace(2), parts:Long):Rail[DenseIterationSpace_2] =
        new Rail[DenseIterationSpace_2](parts, (index:Long) => partitionBlockBlock(space, parts, index));

    /** The tile that holds `(i, j)`, or -1. */
    public static def mapIndexToBlockBlockPartition(min0:Long, min1:Long, max0:Long, max1:Long, parts:Long,
            i:Long, j:Long):Long {
        val rows = rowsOfTiles(min0 == max0, min1 == max1, parts);
        val row = mapIndexToBlockPartition(min0, max0, rows, i);
        val column = mapIndexToBlockPartition(min1, max1, parts / rows, j);
        return row < 0 || column < 0 ? -1 : column * rows + row;
    }

    /** The tile that holds `(i, j)`, or -1. */
    public static def mapIndexToBlockBlockPartition(space:IterationSpace(2), parts:Long, i:Long, j:Long):Long =
        mapIndexToBlockBlockPartition(space.min(0), space.min(1), space.max(0), space.max(1), parts, i, j);

    /** A single row or column is cut only along its length. */
    private static def rowsOfTiles(isRow:Boolean, isColumn:Boolean, parts:Long):Long =
        isRow ? 1 : isColumn ? parts : firstAxisParts(parts);

    /** How many of `parts` tiles lie along the first axis: the least divisor that is not below the square root. */
    public static def firstAxisParts(parts:Long):Long {
        var columns:Long = Math.sqrt(parts) as Long;
        while (parts % columns != 0) columns--;
        return parts / columns;
    }
}
