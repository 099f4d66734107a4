package x10.regionarray;

/** Every point at one place. */
final class ConstantDist extends Dist {
    private val home:Place;

    def this(region:Region, home:Place) {
        super(region);
        this.home = home;
    }

    public def places():PlaceGroup = new SparsePlaceGroup(home);
    public def get(place:Place):Region(rank) = place == home ? region : Region.makeEmpty(rank);

    public operator this(point:Point(rank)):Place {
        checkContains(point);
        return home;
    }
}
