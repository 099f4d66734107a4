import x10.util.*;
import x10.util.concurrent.*;

public class RoundsFromOptions {
    public static def main(args:Rail[String]) {
        val opts = new OptionsParser(args, [Option("v", "verbose", "say more")], [Option("n", "", "size")]);
        val n = opts("-n", 5);
        val team = new Team(Place.places());
        Place.places().broadcastFlat(() => {
            val t0 = System.nanoTime();
            for (i in 1..n) { if (here.id != 1 || i < n) team.barrier(); }
            Console.OUT.println(String.format("%f", [((System.nanoTime() - t0) / 1e9) as Any]));
        });
    }
}
