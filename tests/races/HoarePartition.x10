public class HoarePartition {
    static def sort(a:Rail[Long], lo:Long, hi:Long):void {
        if (lo >= hi) return;
        val pivot = a(lo + (hi - lo) / 2);
        var i:Long = lo;
        var j:Long = hi;
        while (i <= j) {
            while (a(i) < pivot) i++; //~ racy: while (a(i) <= pivot) i++;
            while (pivot < a(j)) j--;
            if (i <= j) {
                val t = a(i); a(i) = a(j); a(j) = t; //~ race
                i++;
                j--;
            }
        }
        val left = j, right = i;
        finish {
            async sort(a, lo, left);
            sort(a, right, hi);
        }
    }

    public static def main(args:Rail[String]) {
        val a = new Rail[Long](50 + args.size, (i:Long) => i * 37 % 11);
        sort(a, 0, a.size - 1);
    }
}
