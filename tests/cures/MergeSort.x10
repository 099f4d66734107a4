// output: 0 15
public class MergeSort {
    static def sort(a:Rail[Long], t:Rail[Long], lo:Long, hi:Long) {
        if (hi - lo < 2) return;
        val mid = (lo + hi) / 2;
        async sort(a, t, lo, mid);
        async sort(a, t, mid, hi);
        var i:Long = lo;
        var j:Long = mid;
        for (k in lo..(hi - 1)) t(k) = (j >= hi || (i < mid && a(i) <= a(j))) ? a(i++) : a(j++);
        for (k in lo..(hi - 1)) a(k) = t(k);
    }
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](16, (i:Long) => (i * 7) % 16);
        sort(a, new Rail[Long](16), 0, 16);
        Console.OUT.println(a(0) + " " + a(15));
    }
}
