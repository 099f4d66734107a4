// expect: clean
// gives: no-error
// why: Every place runs the same doubling loop, so all call the barrier equally often.
// output: ok
// places: 2
import x10.util.Team;

public class SameBoundDoubling {
    public static def main(args:Rail[String]) {
        finish for (p in Place.places()) at (p) async {
            for (var d:Long = 1; d < Place.numPlaces(); d *= 2) Team.WORLD.barrier();
        }
        Console.OUT.println("ok");
    }
}
