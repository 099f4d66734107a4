package x10.xrx;

/** An iterator that can pass a run of points that differ only on the last axis. */
public interface Rows extends Iterator[Point] {
    /** The point that `next` would give. */
    def peek():Point;
    /** Passes that point and the rest of its run, and gives their number. */
    def skipRow():Long;
}
