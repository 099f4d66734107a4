// Activities at other places assign a local at home.

public class RemoteVariable {
    public static def main(args:Rail[String]) {
        var total:Long = 0;
        val home = here;
        finish for (p in Place.places()) at (p) async {
            val part = here.id;
            at (home) atomic total += part; //~ racy: at (home) total += part;
        }
    }
}
