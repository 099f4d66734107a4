// Each segment is sieved by one activity.

public class Sieve {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val composite = new Rail[Boolean](100 * n);
        finish for (segment in 0..(n - 1)) async {
            val lo = 100 * segment;
            for (var p:Long = 2; p * p < lo + 100; p++) {
                val start = Math.max(p * p, (lo + p - 1) / p * p); //~ racy: val start = p * p;
                for (var m:Long = start; m < lo + 100; m += p) composite(m) = true; //~ race
            }
        }
    }
}
