package x10.array;

import x10.xrx.Grid;

/** Points of one rank that a loop can run over. If `rect`, it holds every point between its bounds. */
public abstract class IterationSpace(rank:Long, rect:Boolean) implements Iterable[Point(this.rank)] {
    protected def this(rank:Long, rect:Boolean) { property(rank, rect); }

    /** Lets a range stand for a space. */
    public static operator (range:IntRange):IterationSpace{self.rank == 1, self.rect} =
        new DenseIterationSpace_1(range.min as Long, range.max as Long);

    /** Lets a range stand for a space. */
    public static operator (range:LongRange):IterationSpace{self.rank == 1, self.rect} =
        new DenseIterationSpace_1(range.min, range.max);

    /** The points, with the last coordinate changing fastest. */
    public abstract def iterator():Iterator[Point(this.rank)];
    /** The least coordinate on an axis. */
    public abstract def min(axis:Long):Long;
    /** The greatest coordinate on an axis. */
    public abstract def max(axis:Long):Long;
    /** Whether there are no points. */
    public abstract def isEmpty():Boolean;
    /** How many points there are. */
    public abstract def size():Long;

    /** The first ten points: `{[0], [1], ...}`. */
    public def toString():String {
        var text:String = "{";
        var shown:Long = 0;
        for (point in this) {
            if (shown > 0) text = text + ", ";
            if (shown++ == 10) return text + "...}";
            text = text + point;
        }
        return text + "}";
    }

    final def boundingGrid():Grid = Grid.make(rank, (axis:Long) => min(axis), (axis:Long) => max(axis));

    static def badAxis(axis:Long):Exception = new IllegalOperationException(axis + " is not a valid rank");
}

public type IterationSpace(rank:Long) = IterationSpace{self.rank == rank};
