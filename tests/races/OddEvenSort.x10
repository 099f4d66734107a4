// Each pass swaps pairs that do not overlap.

public class OddEvenSort {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](n, (i:Long) => n - i);
        for (pass in 0..(n - 1)) {
            finish for (var j:Long = pass % 2; j < n - 1; j += 2) { //~ racy: finish for (var j:Long = pass % 2; j < n - 1; j++) {
                val i = j;
                async if (a(i) > a(i + 1)) { //~ race
                    val larger = a(i);
                    a(i) = a(i + 1);
                    a(i + 1) = larger;
                }
            }
        }
    }
}
