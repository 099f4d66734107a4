package x10.regionarray;

/** What a `GhostManager` sees of a distributed array. */
public interface Ghostable {
    /** The array's distribution. */
    def getDist():Dist;

    /**
     * Sends this place's elements in `overlap` to the ghost region of `neighbor`, at their points plus `shift`.
     * They are stored once the neighbour's manager is in `phase`, and it is then told by `setNeighborReceived`.
     */
    def putOverlap(overlap:Region{rect}, neighbor:Place, shift:Point(overlap.rank), phase:Byte):void;
}
