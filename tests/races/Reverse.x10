// Each activity swaps one pair of ends.

public class Reverse {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](n, (i:Long) => i);
        finish for (i in 0..(n / 2 - 1)) async { //~ racy: finish for (i in 0..(n - 1)) async {
            val saved = a(i); //~ race
            a(i) = a(n - 1 - i);
            a(n - 1 - i) = saved;
        }
    }
}
