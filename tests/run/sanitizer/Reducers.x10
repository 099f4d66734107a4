// flags: --sanitize race --no-check
// threads: 4
// output: 11 6 12
import x10.io.StringWriter;

/** The reductions of one `finish` take turns, and each may use what the earlier ones were offered. */
public class Reducers {
    static class Quote { var price:Long = 0; }

    static struct Cheaper implements Reducible[Quote] {
        public def zero():Quote = null;
        public operator this(a:Quote, b:Quote):Quote = a == null ? b : a.price <= b.price ? a : b;
    }

    /** It adds to the first quote in place, with the help of another activity. */
    static struct Merge implements Reducible[Quote] {
        public def zero():Quote = null;
        public operator this(a:Quote, b:Quote):Quote {
            if (a == null) return b;
            finish async a.price += b.price;
            return a;
        }
    }

    static def quote(price:Long):Quote {
        val quote = new Quote();
        quote.price = price;
        return quote;
    }

    public static def main(Rail[String]) {
        val best = finish (Cheaper()) { for (shop in 1..3) async offer quote(10 + shop); };
        val merged = finish (Merge()) { for (shop in 1..3) async offer quote(shop); };
        val log = new StringWriter();
        finish for (1..3) async log.write("line");
        Console.OUT.println(best.price + " " + merged.price + " " + log.size());
    }
}
