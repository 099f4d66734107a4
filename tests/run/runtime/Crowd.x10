// skip: stress noncoherent
// env: XTEN_STACK=512K
// output: 40000 met
// output: depth 200000
// output: copied 100000
import x10.util.concurrent.AtomicLong;

/** More blocked activities than Linux allows mappings for, and more nested ones or links than a stack holds. */
public class Crowd {
    static class Link(next:Link) {}

    static def nest(depth:Long):Long {
        if (depth == 0) return 0;
        val inner:Long;
        finish async inner = nest(depth - 1);
        return inner + 1;
    }

    public static def main(Rail[String]) {
        val arrived = new AtomicLong(0);
        val met = new AtomicLong(0);
        clocked finish for (1..40000) clocked async {
            arrived.incrementAndGet();
            Clock.advanceAll();
            if (arrived.get() == 40000) met.incrementAndGet();
        }
        Console.OUT.println(met.get() + " met");
        Console.OUT.println("depth " + nest(200000));

        var list:Link = null;
        for (1..100000) list = new Link(list);
        val head = list;
        var length:Long = 0;
        for (var link:Link = at (here) head; link != null; link = link.next) length++;
        Console.OUT.println("copied " + length);
    }
}
