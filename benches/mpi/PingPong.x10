/** Prints the nanoseconds of an empty `at`, and then the megabytes a second of `Rail.asyncCopy`. */
public class PingPong {
    static val TRIPS = 200000;
    static val BYTES = 16 << 20;
    static val COPIES = 50;

    public static def main(Rail[String]) {
        val other = Place(1);
        for (1..(TRIPS / 10)) at (other) {}
        val start = System.nanoTime();
        for (1..TRIPS) at (other) {}
        Console.OUT.println((System.nanoTime() - start) / TRIPS);

        val source = new Rail[Byte](BYTES, 1y);
        val target = at (other) GlobalRail[Byte](new Rail[Byte](BYTES, 2y));
        val begin = System.nanoTime();
        for (1..COPIES) finish Rail.asyncCopy(source, 0, target, 0, BYTES);
        Console.OUT.println(1000 * BYTES * COPIES / (System.nanoTime() - begin));
    }
}
