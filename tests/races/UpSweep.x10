// The rounds of a scan, with shifts.

public class UpSweep {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](1 << n);
        for (level in 0..(n - 1)) {
            val step = 1 << (level + 1);
            finish for (block in 0..(a.size / step - 1)) async {
                val last = block * step + step - 1; //~ racy: val last = block * (1 << level) + step - 1;
                a(last) += a(last - (1 << level)); //~ race
            }
        }
    }
}
