package x10.regionarray;

/** The points of another distribution that lie in a region. */
final class RestrictedDist extends Dist {
    private val whole:Dist;

    def this(whole:Dist, within:Region) {
        super(whole.region.intersection(within));
        this.whole = whole;
    }

    public def places():PlaceGroup = whole.places();
    public def get(place:Place):Region(rank) = whole.get(place).intersection(region);

    public operator this(point:Point(rank)):Place {
        checkContains(point);
        return whole(point);
    }
}
