package x10.regionarray;

/** Blocks of one point. */
final class UniqueDist extends BlockDist {
    def this(group:PlaceGroup) {
        super(Region.make(0, group.numPlaces() - 1), group, [0], [group.numPlaces()]);
    }
}
