// threads: 4
// env: XTEN_HEAP=48M
// skip: stress noncoherent
// output: damaged 0
// output: kept 100000
/** Ten times the heap goes by in objects of every size, while each thread keeps some and checks them. */
public class Garbage {
    static class Link(value:Long, next:Link) {}

    static def churn(seed:Long):Long {
        val kept = new Rail[Rail[Long]](64);
        var state:Long = seed;
        var damaged:Long = 0;
        for (1..24000) {
            state = state * 48271 % 2147483647;
            val slot = state % 64;
            val old = kept(slot);
            if (old != null && (old(0) != old.size || old(old.size - 1) != old.size)) damaged++;
            val fresh = new Rail[Long](1 + state / 64 % (1 << (state / 4096 % 15)));
            if (fresh(0) != 0 || fresh(fresh.size - 1) != 0) damaged++;
            fresh(0) = fresh.size;
            fresh(fresh.size - 1) = fresh.size;
            kept(slot) = fresh;
        }
        return damaged;
    }

    public static def main(Rail[String]) {
        var list:Link = null;
        for (i in 1..100000) list = new Link(i, list);
        val damaged = finish (Reducible.SumReducer[Long]()) { for (w in 1..4) async offer churn(w); };
        Console.OUT.println("damaged " + damaged);
        var kept:Long = 0;
        for (; list != null && list.value == 100000 - kept; list = list.next) kept++;
        Console.OUT.println("kept " + kept);
    }
}
