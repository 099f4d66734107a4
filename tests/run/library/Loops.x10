// threads: 3
import x10.compiler.Foreach;
import x10.compiler.WorkerLocal;
import x10.util.concurrent.*;
import x10.util.foreach.*;

public class Loops {
    static def show(value:Any) { Console.OUT.println(value); }

    public static def main(args:Rail[String]) {
        val join = (a:String, b:String) => a + b;
        for (last in [0, 1, 2, 7]) {
            val visits = new Rail[Long](8);
            val visit = (i:Long) => { visits(i)++; };
            Foreach.basic(1, last, visit);
            Foreach.block(1, last, visit);
            Foreach.cyclic(1, last, visit);
            Foreach.bisect(1, last, 2, visit);
            Block.for (i:Long in 1..last) { visits(i)++; }
            val digit = (i:Long) => i.toString();
            show(visits + " <" + Foreach.blockReduce(1, last, digit, join, "") + "> <"
                + Foreach.bisectReduce(1, last, digit, join, "") + "> "
                + Foreach.cyclicReduce(1, last, (i:Long) => i, (a:Long, b:Long) => a + b, 0));
        }
        val area = new Bisect.Reducer[Long]((a:Long, b:Long) => a + b, 0);
        area.for (i:Long, j:Long in (1..4) * (1..5)) { i * j }
        show(area.value());

        val sums = new WorkerLocal[Cell[Long]](() => new Cell[Long](0));
        Foreach.block(1, 100, (i:Long) => { sums().value += i; });
        show(sums.reduce((a:Cell[Long], b:Cell[Long]) => new Cell[Long](a() + b())));

        val total = new AtomicDouble();
        val barrier = new SPMDBarrier(4n);
        val seen = new AtomicLong();
        finish for (i in 1..4) async {
            total.addAndGet(i * 0.5);
            barrier.advance();
            if (total.get() == 5.0) seen.incrementAndGet();
        }
        show(seen);

        val gate = new Latch();
        val answer = Future.make[Long](() => { gate.await(); return 6 * 7; });
        val broken = Future.make[Long](() => 1 / (args.size));
        gate.release();
        show(answer() + " " + (at (here) answer.force()));
        try {
            broken.force();
        } catch (e:ArithmeticException) {
            show(e);
        }
    }
}
