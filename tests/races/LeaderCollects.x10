// One activity adds the parts up between two barriers.

public class LeaderCollects {
    public static def main(args:Rail[String]) {
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val parts = new Rail[Double](workers);
        var residual:Double = 1.0;
        clocked finish for (w in 0..(workers - 1)) clocked async {
            while (residual > 0.001) {
                parts(w) = residual / (w + 2);
                Clock.advanceAll();
                if (w == 0) {
                    residual = 0.0; //~ race
                    for (part in parts) residual = Math.max(residual, part);
                }
                Clock.advanceAll(); //~ racy:
            }
        }
    }
}
