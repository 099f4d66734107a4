// Two functions call each other over halves.

public class MutualRecursion {
    static def even(a:Rail[Long], lo:Long, hi:Long):void {
        if (hi - lo < 2) return;
        val mid = (lo + hi) / 2;
        finish {
            async odd(a, lo, mid);
            odd(a, mid, hi); //~ racy: odd(a, mid - 1, hi);
        }
    }

    static def odd(a:Rail[Long], lo:Long, hi:Long):void {
        for (i in lo..(hi - 1)) a(i)++; //~ race
        even(a, lo, hi);
    }

    public static def main(args:Rail[String]) {
        even(new Rail[Long](64), 0, 64);
    }
}
