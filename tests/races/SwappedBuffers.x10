// Two rails change roles after each sweep.

public class SwappedBuffers {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        var current:Rail[Double] = new Rail[Double](n + 2);
        var next:Rail[Double] = new Rail[Double](n + 2);
        for (step in 1..100) {
            finish for (i in 1..n) async next(i) = (current(i - 1) + current(i + 1)) / 2.0; //~ race
            val spare = current;
            current = next;
            next = spare; //~ racy: next = current;
        }
    }
}
