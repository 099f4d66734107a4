// The race needs one iteration among a billion.

public class OneRareIndex {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](2 * n);
        finish for (i in 0..(n - 1)) async {
            a(2 * i) = a(2 * i + 1);
            if (i == 987654321) a(2 * i) = 0; //~ racy: if (i == 987654321) a(1) = 0;
        }
    }
}
