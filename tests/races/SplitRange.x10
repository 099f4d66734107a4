// The library cuts a range into parts.

public class SplitRange {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](n);
        finish for (part in (0..(n - 1)).split(4)) async {
            for (i in part) a(i) = i; //~ racy: for (i in part) a(i - part.min) = i;
        }
    }
}
