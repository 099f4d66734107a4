package x10.regionarray;

/** The part of a distributed array that one place holds. */
final class LocalPart[T] {
    /** The place's points, and its ghost region if it has one. */
    val elements:Array[T];
    /** Null if there are no ghost regions. */
    val manager:GhostManager;
    /** Null unless the manager is the library's own. */
    val ghosts:GhostExchange[T];

    /** `make` gives the elements of a region. */
    def this(dist:Dist, ghostWidth:Long, periodic:Boolean, make:(Region)=>Array[T]) {
        manager = ghostWidth > 0 ? dist.getLocalGhostManager(ghostWidth, periodic) : null;
        elements = make(manager == null ? dist.get(here) : manager.getGhostRegion(here));
        ghosts = manager instanceof BlockGhostManager ? new GhostExchange[T](manager as BlockGhostManager, dist.places()) : null;
    }

    def this(elements:Array[T]) {
        this.elements = elements;
        manager = null;
        ghosts = null;
    }
}
