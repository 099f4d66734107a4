// flags: --allow race
// Clean: every worker's arrival is awaited.
public class CountsTooFarFixed {
    public static def main(args:Rail[String]) {
        val n = args.size + 100;
        val arrived = new Cell[Long](0);
        for (i in 1..n) async atomic arrived() = arrived() + 1;
        when (arrived() == n) {}
    }
}
