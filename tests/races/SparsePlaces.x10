public class SparsePlaces {
    public static def main(args:Rail[String]) {
        val counts = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](0));
        val named = new Rail[Place](args.size, (i:Long) => Place(Long.parse(args(i))));
        val group = new SparsePlaceGroup(named); //~ racy: val group = named;
        finish for (p in group) at (p) async counts().value++; //~ race
    }
}
