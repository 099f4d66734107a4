// Each clocked activity swaps its own names for two shared rails.

public class ClockedSwap {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Double](n + 2);
        val b = new Rail[Double](n + 2);
        clocked finish for (i in 1..n) clocked async {
            var from:Rail[Double] = a;
            var to:Rail[Double] = b;
            for (step in 1..50) {
                to(i) = (from(i - 1) + from(i + 1)) / 2.0; //~ race
                Clock.advanceAll(); //~ racy: if (step % 2 == 0) Clock.advanceAll();
                val spare = from;
                from = to;
                to = spare;
            }
        }
    }
}
