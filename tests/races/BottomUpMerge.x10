// The runs that are merged double in width.

public class BottomUpMerge {
    static def merge(from:Rail[Long], to:Rail[Long], lo:Long, mid:Long, hi:Long) {
        var left:Long = lo;
        var right:Long = mid;
        for (k in lo..(hi - 1)) {
            if (left < mid && (right >= hi || from(left) <= from(right))) to(k) = from(left++); //~ race
            else to(k) = from(right++);
        }
    }

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        var a:Rail[Long] = new Rail[Long](n, (i:Long) => n - i);
        var b:Rail[Long] = new Rail[Long](n);
        for (var width:Long = 1; width < n; width *= 2) {
            val w = width;
            val from = a;
            val to = b;
            finish for (var start:Long = 0; start < n; start += 2 * w) { //~ racy: finish for (var start:Long = 0; start < n; start += w) {
                val lo = start;
                async merge(from, to, lo, Math.min(lo + w, n), Math.min(lo + 2 * w, n));
            }
            a = to;
            b = from;
        }
    }
}
