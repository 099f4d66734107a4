// The group expects one answer for each vendor, but the loop that asks them starts at 1.
import x10.util.ArrayList;

public class QuoteGatherB {
    interface Vendor { def quote(quantity:Long):Long; }
    static class Flat(price:Long) implements Vendor { public def quote(quantity:Long):Long = price * quantity; }
    static class Bulk(price:Long) implements Vendor {
        public def quote(quantity:Long):Long = quantity > 10 ? (price - 2) * quantity : price * quantity;
    }

    static class WaitGroup {
        private var pending:Long = 0;
        def add(n:Long) { atomic pending += n; }
        def done() { atomic pending--; }
        def join() { when (pending == 0) {} }
    }

    static def cheapest(vendors:ArrayList[Vendor], quantity:Long):Long {
        val quotes = new Rail[Long](vendors.size());
        val group = new WaitGroup();
        group.add(vendors.size());
        for (i in 1..(vendors.size() - 1)) async {
            quotes(i) = vendors(i).quote(quantity);
            group.done();
        }
        group.join();
        var best:Long = Long.MAX_VALUE;
        for (q in quotes) best = Math.min(best, q);
        return best;
    }

    public static def main(args:Rail[String]) {
        val vendors = new ArrayList[Vendor]();
        vendors.add(new Flat(9));
        vendors.add(new Bulk(10));
        vendors.add(new Flat(11));
        Console.OUT.println("best " + cheapest(vendors, 20));
    }
}
