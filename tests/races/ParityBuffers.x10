// The phase's parity chooses the row to read and the row to write.

public class ParityBuffers {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val rows = new Rail[Rail[Double]](2, (Long) => new Rail[Double](n + 2));
        clocked finish for (i in 1..n) clocked async {
            for (t in 0..99) {
                val old = rows(t % 2);
                val fresh = rows((t + 1) % 2); //~ racy: val fresh = rows((t + 2) % 2);
                fresh(i) = old(i - 1) + old(i + 1); //~ race
                Clock.advanceAll();
            }
        }
    }
}
