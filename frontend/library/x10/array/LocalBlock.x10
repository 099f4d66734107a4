package x10.array;

import x10.xrx.Grid;

/** The part of a distributed array that one place holds. */
final class LocalBlock[T] {
    val indices:IterationSpace;
    val grid:Grid;
    val elements:Rail[T];

    /** With a null `init`, the elements are zero. */
    def this(indices:IterationSpace, init:(Point)=>T) {
        val box = indices.boundingGrid();
        this.indices = indices;
        grid = box;
        elements =
            init == null ? Unsafe.allocRailZeroed[T](box.size) : new Rail[T](box.size, (n:Long) => init(box.point(n)));
    }
}
