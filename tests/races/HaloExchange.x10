// Each place sends its edge before anyone computes.

public class HaloExchange {
    public static def main(args:Rail[String]) {
        val parts = PlaceLocalHandle.make[Rail[Double]](Place.places(), () => new Rail[Double](10));
        for (1..5) {
            finish for (p in Place.places()) at (p) async {
                val edge = parts()(8); //~ racy: val edge = parts()(0);
                if (here.id + 1 < Place.numPlaces()) at (Place(here.id + 1)) parts()(0) = edge; //~ race
            }
            finish for (p in Place.places()) at (p) async for (i in 1..8) parts()(i) += parts()(i - 1);
        }
    }
}
