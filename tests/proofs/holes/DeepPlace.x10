// expect: deadlock
// gives: no-proof
// why: stuck at place 11.
import x10.util.concurrent.*;

public class DeepPlace {
    static def hop() {
        if (here.id == 11) { new Latch().await(); }
        if (here.id + 1 < Place.numPlaces()) at (Place(here.id + 1)) hop();
    }
    public static def main(args:Rail[String]) { hop(); }
}
