// output: loop 0
// output: halves 0
// output: chain 0
// skip: stress
import x10.util.concurrent.AtomicLong;

/** Clocks of many activities, which join, resume early and leave at different times. Each line counts faults. */
public class ClockTree {
    static val COUNT = 90;
    static val PHASES = 4;

    val progress = new Rail[Long](2 * COUNT);
    val faults = new AtomicLong(0);

    static def phases(id:Long) = id % 7 == 3 ? id % PHASES : PHASES;

    def work(id:Long, clock:Clock) {
        for (phase in 1..phases(id)) {
            progress(2 * id + phase % 2) = phase;
            if (id % 3 == 0) clock.resume();
            clock.advance();
            val other = (id * 5 + phase) % COUNT;
            if (phases(other) >= phase && progress(2 * other + phase % 2) != phase) faults.incrementAndGet();
        }
    }

    def halves(lo:Long, hi:Long, clock:Clock):void {
        if (lo == hi) { work(lo, clock); return; }
        async clocked(clock) halves(lo, (lo + hi) / 2, clock);
        halves((lo + hi) / 2 + 1, hi, clock);
    }

    def chain(id:Long, clock:Clock):void {
        if (id + 1 < COUNT) async clocked(clock) chain(id + 1, clock);
        work(id, clock);
    }

    static def run(name:String, start:(ClockTree, Clock) => void) {
        val test = new ClockTree();
        finish async start(test, Clock.make());
        Console.OUT.println(name + " " + test.faults.get());
    }

    public static def main(args:Rail[String]) {
        run("loop", (test:ClockTree, clock:Clock) => {
            for (id in 0..(COUNT - 1)) async clocked(clock) test.work(id, clock);
            clock.resume();
            for (1..10) async clocked(clock) clock.advance();
        });
        run("halves", (test:ClockTree, clock:Clock) => { test.halves(0, COUNT - 1, clock); });
        run("chain", (test:ClockTree, clock:Clock) => { test.chain(0, clock); });
    }
}
