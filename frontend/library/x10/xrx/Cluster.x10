package x10.xrx;

/**
 * Short cuts for rails of numbers, by MPI or within one process. Each has the effect of the portable code
 * beside its use, so the analyses read only that: to them, `takes` is false.
 */
public final class Cluster {
    /** Whether the other methods may be given rails like this one. It is the same at every place. */
    @Service("cluster_takes") public native static def takes[T](rail:Rail[T]):Boolean;

    /** Copies to or from a rail of another place. False if that is better left to an activity. */
    @Service("cluster_copy") public native static def copy[T](local:Rail[T], index:Long,
        remote:Remote[Rail[T]], remoteIndex:Long, count:Long, outwards:Boolean):Boolean;

    // Every place calls these together. They are false if the rails are too large, and end the program
    // if the places' `call`s differ.

    /** Fills every place's rail from the root's. */
    @Service("cluster_broadcast") public native static def broadcast[T](call:Long, rail:Rail[T],
        root:Long):Boolean;
    /** Joins every place's `from` in each place's `to`. */
    @Service("cluster_all_gather") public native static def allGather[T](call:Long, from:Rail[T],
        to:Rail[T]):Boolean;
    /** Sends block `j` of place `i`'s `from` to block `i` of place `j`'s `to`. */
    @Service("cluster_all_to_all") public native static def allToAll[T](call:Long, from:Rail[T],
        to:Rail[T]):Boolean;
}
