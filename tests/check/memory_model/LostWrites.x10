import x10.util.ArrayList;
import x10.util.Random;
import x10.util.concurrent.AtomicLong;

public class LostWrites {
    static class Tally {
        var count:Long = 0;
        def bump() { count++; }
        def bumpAndShow() { Console.OUT.println(++count); }
    }

    val tally = new Tally();

    def reported(p:Place) {
        val rail = new Rail[Long](4), list = new ArrayList[Long](), other = new Tally(), hits = new AtomicLong(0);
        at (p) other.count = 1;
        at (p) rail(0) = 1;
        at (p) list.add(1);
        at (p) tally.bump();
        at (p) for (i in 1..10) rail(1) += i;
        at (p) { hits.incrementAndGet(); }
        finish at (p) async atomic other.count++;
        at (p) {
            Console.OUT.println(other.count);
            val alias = other;
            alias.count = 2;
        }
    }

    def quiet(p:Place) {
        val rail = new Rail[Long](4), other = new Tally(), random = new Random(1);
        val home = GlobalRef[Tally](other), sink = GlobalRef[ArrayList[Tally]](new ArrayList[Tally]());
        at (home) home().count = 1;
        at (home) home().count += other.count;
        val filled = at (p) { rail(0) = 1; rail };
        val sum = at (p) { rail(0) = 1; rail(0) + rail(1) };
        at (p) other.bumpAndShow();
        at (p) Console.OUT.println(random.nextLong());
        at (p) { val fresh = new Tally(); fresh.count = other.count; }
        at (sink) { sink().add(other); other.bump(); }
        at (p) { other.bump(); at (home) home().count = other.count; }
        val kept = at (p) { val ref = GlobalRef[Tally](other); other.count = 3; ref };
    }

    public static def main(args:Rail[String]) {
        new LostWrites().reported(here);
        new LostWrites().quiet(here);
    }
}
