// expect: data-race
// gives: finding
// why: Both sums are negative, so both shift to element 15.
import x10.util.*; import x10.util.concurrent.*;
public class ShiftOfSum {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](16);
        val seed = -1000;
        finish for (i in 0..1) async a((seed + i) >>> 60)++; //~
    }
}
