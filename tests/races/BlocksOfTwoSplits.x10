public class BlocksOfTwoSplits {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)), a = new Rail[Long](n);
        finish for (w in 0..3) async {
            for (i in (0..(n - 1)).block(w, 4)) a(i) = w; //~ racy: for (i in (0..(n - 1)).block(w, 4 + w % 2)) a(i) = w;
        }
    }
}
