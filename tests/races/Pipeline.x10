// Stage `s` works on item `t - s` in phase `t`.

public class Pipeline {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val items = new Rail[Long](n);
        clocked finish for (stage in 0..2) clocked async {
            for (t in 0..(n + 1)) {
                val item = t - stage; //~ racy: val item = t - stage / 2;
                if (item >= 0 && item < n) items(item) += stage; //~ race
                Clock.advanceAll();
            }
        }
    }
}
