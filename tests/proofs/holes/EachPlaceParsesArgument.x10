// expect: clean
// gives: no-error
// why: Every place parses the same argument, so all call the barrier equally often.
// output: ok
// places: 2
import x10.util.Team;

public class EachPlaceParsesArgument {
    public static def main(args:Rail[String]) {
        finish for (p in Place.places()) at (p) async {
            val steps = args.size > 0 ? Long.parse(args(0)) : 3;
            for (1..steps) Team.WORLD.barrier();
        }
        Console.OUT.println("ok");
    }
}
