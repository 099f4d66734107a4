import x10.util.ArrayList;
public class PlacesInUse {
    public static def main(args:Rail[String]) {
        val used = new ArrayList[Place]();
        for (i in 0..(Place.numPlaces() - 1)) {
            try {
                if (i != args.size) used.add(Place(i)); //~ racy: if (i != args.size) used.add(Place(i / 2));
            } catch (e:DeadPlaceException) {
                used.add(Place(0));
            }
        }
        val counts = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](0));
        finish for (p in used) at (p) async counts()() += 1; //~ race
    }
}
