public class HoareStepsFirst {
    static def split(a:Rail[Int], lo:Long, hi:Long):Long {
        val pivot = a(lo);
        var i:Long = lo - 1;
        var j:Long = hi + 1;
        while (true) {
            do { j--; } while (a(j) > pivot);
            do { i++; } while (a(i) < pivot);
            if (i >= j) return j;
            val t = a(i);
            a(i) = a(j);
            a(j) = t; //~ racy: a(j) = t - 100n;
        }
    }

    static def sort(a:Rail[Int], lo:Long, hi:Long):void {
        if (lo >= hi) return;
        val cut = split(a, lo, hi);
        async sort(a, lo, cut); //~ race
        async sort(a, cut + 1, hi);
    }

    public static def main(args:Rail[String]) {
        val a = new Rail[Int](50 + args.size, (i:Long) => (i * 37 % 11) as Int);
        finish sort(a, 0, a.size - 1);
    }
}
