// expect: clean
// gives: no-error
import x10.util.Team;

public class BarrierOnBothSides {
    public static def main(Rail[String]) {
        finish for (p in Place.places()) at (p) async {
            for (var n:Long = 1; n < 2; n *= 2) {
                if (here.id == 0) Team.WORLD.barrier();
                if (here.id != 0) Team.WORLD.barrier();
            }
        }
    }
}
