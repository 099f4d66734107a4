// expect: clean
// gives: no-error
// why: Every place runs the loop up to one shared bound, so all call the barrier equally often.
// output: ok
// places: 2
import x10.util.Team;

public class SameBoundWhile {
    public static def main(args:Rail[String]) {
        val rounds = args.size + 3;
        finish for (p in Place.places()) at (p) async {
            var step:Long = 0;
            while (step < rounds) { Team.WORLD.barrier(); step++; }
        }
        Console.OUT.println("ok");
    }
}
