// A wave keeps three time levels, and rotates them.

public class ThreeLevels {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        var before:Rail[Double] = new Rail[Double](n);
        var now:Rail[Double] = new Rail[Double](n);
        var after:Rail[Double] = new Rail[Double](n);
        for (var t:Double = 0.0; t < 1.0; t += 0.01) {
            finish for (i in 1..(n - 2)) async after(i) = now(i - 1) + now(i + 1) - before(i); //~ race
            val spare = before;
            before = now;
            now = after;
            after = spare; //~ racy:
        }
    }
}
