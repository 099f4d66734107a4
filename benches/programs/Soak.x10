import x10.io.Deserializer;
import x10.io.Serializer;
import x10.util.ArrayList;
import x10.util.concurrent.Future;

/** Uses all that the runtime keeps tables for, for as many seconds as the first argument says. */
public class Soak {
    static def round(number:Long):Long {
        val tally = GlobalRef[Cell[Long]](new Cell[Long](0));
        val local = PlaceLocalHandle.make[Rail[Long]](Place.places(), () => new Rail[Long](1 + number % 9000));
        val words = new ArrayList[String]();
        for (i in 0..(number % 50)) words.add("word " + i);
        clocked finish for (place in Place.places()) at (place) clocked async {
            local()(0) = Future.make[Long](() => words.size()).force();
            Clock.advanceAll();
            val seen = local()(0);
            at (tally) atomic tally()() += seen;
        }
        try {
            finish at (Place(1)) async throw new Exception(words(0));
        } catch (MultipleExceptions) {}
        val serializer = new Serializer();
        serializer.writeAny(words);
        val copy = new Deserializer(serializer.toRail()).readAny() as ArrayList[String];
        return tally()() - Place.numPlaces() * copy.size();
    }

    public static def main(args:Rail[String]) {
        val end = System.nanoTime() + Long.parse(args(0)) * 1000000000;
        var rounds:Long = 0;
        for (; System.nanoTime() < end; rounds++) {
            if (round(rounds) != 0) throw new Exception("round " + rounds + " went wrong");
            if (args.size > 1 && rounds % 100 == 0) System.sleep(Long.parse(args(1)));
        }
        Console.OUT.println(rounds + " rounds");
    }
}
