// The first workers take one element more.

public class SpreadRemainder {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val a = new Rail[Long](n);
        val base = n / workers;
        val extra = n % workers;
        finish for (w in 0..(workers - 1)) async {
            val start = w * base + Math.min(w, extra); //~ racy: val start = w * base;
            val count = base + (w < extra ? 1 : 0);
            for (i in start..(start + count - 1)) a(i) = w; //~ race
        }
    }
}
