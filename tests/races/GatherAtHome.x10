// Each place writes its own element of a rail at home.

public class GatherAtHome {
    public static def main(args:Rail[String]) {
        val results = GlobalRef(new Rail[Long](Place.numPlaces()));
        finish for (p in Place.places()) at (p) async {
            val id = here.id;
            at (results.home) results()(id) = id * id; //~ racy: at (results.home) results()(here.id) = id * id;
        }
    }
}
