// Each round reads before the barrier and writes after it.

public class PrefixSums {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](n, (i:Long) => i);
        clocked finish for (i in 0..(n - 1)) clocked async {
            for (var d:Long = 1; d < n; d *= 2) {
                val left = i >= d ? a(i - d) : 0; //~ race
                Clock.advanceAll();
                a(i) += left;
                Clock.advanceAll(); //~ racy:
            }
        }
    }
}
