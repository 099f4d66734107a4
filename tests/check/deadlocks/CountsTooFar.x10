// flags: --allow race
// Faulty: one more arrival is awaited than there are workers.
public class CountsTooFar {
    public static def main(args:Rail[String]) {
        val n = args.size + 100;
        val arrived = new Cell[Long](0);
        for (i in 1..n) async atomic arrived() = arrived() + 1;
        when (arrived() == n + 1) {}
    }
}
