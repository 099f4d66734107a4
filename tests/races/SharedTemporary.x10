// A scratch variable belongs inside the activity.

public class SharedTemporary {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Double](n);
        var outer:Double = 0.0;
        finish for (i in 0..(n - 1)) async {
            val half = i * 0.5; //~ racy: outer = i * 0.5; val half = outer;
            a(i) = half * half;
        }
    }
}
