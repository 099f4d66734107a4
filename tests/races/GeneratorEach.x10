// Monte Carlo workers have a generator each.
import x10.util.Random;
import x10.util.concurrent.AtomicLong;

public class GeneratorEach {
    public static def main(args:Rail[String]) {
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val generators = new Rail[Random](workers, (w:Long) => new Random(w)); //~ racy: val generators = new Rail[Random](workers, new Random(1));
        val hits = new AtomicLong(0);
        finish for (w in 0..(workers - 1)) async {
            val random = generators(w);
            for (1..1000) {
                val x = random.nextDouble(); //~ race
                if (x * x < 0.5) hits.incrementAndGet();
            }
        }
    }
}
