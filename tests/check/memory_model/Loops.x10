// flags: --allow race
import x10.compiler.Volatile;
import x10.util.ArrayList;
import x10.util.concurrent.AtomicBoolean;
import x10.util.concurrent.Fences;

public class Loops {
    var ready:Boolean = false;
    @Volatile var stop:Boolean = false;
    var rounds:Long = 0;
    var next:Loops = null;
    val slots = new Rail[Long](4);

    def isReady() = ready;

    // Fig. 3 of "A Memory Model for X10".
    static def foo(y:Int, n:Int) {
        var x:Int = 0n;
        while (x < y) { x += n; }
    }

    def reported(jobs:ArrayList[Long]) {
        for (i in 1..1000000) {}
        while (!ready) {}
        while (!stop) rounds++;
        while (!isReady()) System.sleep(1);
        do { Fences.loadLoadBarrier(); } while (slots(2) == 0);
        while (jobs.isEmpty()) {}
        for (;;) { if (ready && rounds > 3) break; }
        var seen:Boolean = false;
        while (!seen) seen = ready;
    }

    def quiet(flag:AtomicBoolean, jobs:ArrayList[Long], y:Long):Long {
        var x:Long = 0;
        while (x < y) x += 3;
        while (!flag.get()) {}
        while (!ready) ready = rounds++ > 3;
        while (!jobs.isEmpty()) jobs.removeLast();
        var seen:Boolean = false;
        while (!seen) atomic seen = ready;
        var node:Loops = this;
        while (node.next != null) node = node.next;
        val start = System.nanoTime();
        while (System.nanoTime() - start < 1000) {}
        for (var i:Long = 0; i < y; i++) if (i * i == y) return i;
        return x + node.rounds;
    }

    public static def main(args:Rail[String]) {
        val loops = new Loops();
        val jobs = new ArrayList[Long]();
        foo(args.size as Int, 1n);
        loops.quiet(new AtomicBoolean(true), jobs, args.size);
        loops.reported(jobs);
    }
}
