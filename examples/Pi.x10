/** Estimates π on every core: each activity integrates a strip, and a collecting `finish` adds them up. */
public class Pi {
    static val STRIPS = 64;

    public static def main(args:Rail[String]) {
        val steps = args.size > 0 ? Long.parse(args(0)) : 1000000;
        val width = 1.0 / (STRIPS * steps);
        val area = finish (Reducible.SumReducer[Double]()) {
            for (strip in 0..(STRIPS - 1)) async {
                var sum:Double = 0.0;
                for (step in 0..(steps - 1)) {
                    val x = (strip * steps + step + 0.5) * width;
                    sum += 4.0 / (1.0 + x * x);
                }
                offer sum * width;
            }
        };
        Console.OUT.printf("pi is about %.8f\n", area);
    }
}
