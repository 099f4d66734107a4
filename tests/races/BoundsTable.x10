// The limits of the blocks are worked out first.

public class BoundsTable {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val limits = new Rail[Long](5, (w:Long) => w * n / 4);
        val a = new Rail[Long](n + 1);
        finish for (w in 0..3) async {
            for (i in limits(w)..(limits(w + 1) - 1)) a(i) = w; //~ racy: for (i in limits(w)..limits(w + 1)) a(i) = w;
        }
    }
}
