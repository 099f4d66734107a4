// The stride doubles in each round.

public class TreeReduction {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](n, (i:Long) => i);
        for (var stride:Long = 1; stride < n; stride *= 2) {
            val s = stride;
            finish for (var i:Long = 0; i + s < n; i += 2 * s) { //~ racy: finish for (var i:Long = 0; i + s < n; i += s) {
                val k = i;
                async a(k) += a(k + s); //~ race
            }
        }
    }
}
