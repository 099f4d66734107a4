// flags: --allow race
// Clean: workers that have left are not stepped.
public class WorkersAsObjectsFixed {
    static abstract class Worker {
        val clock:Clock;
        def this(clock:Clock) { this.clock = clock; }
        abstract def step(round:Long):Boolean;
    }

    static class Steady extends Worker {
        def this(clock:Clock) { super(clock); }
        def step(round:Long):Boolean { clock.advance(); return true; }
    }

    static class Quitter extends Worker {
        def this(clock:Clock) { super(clock); }
        def step(round:Long):Boolean {
            clock.advance();
            if (round < 20) return true;
            clock.drop();
            return false;
        }
    }

    public static def main(args:Rail[String]) {
        val c = Clock.make();
        val workers = [new Steady(c) as Worker, new Quitter(c)];
        for (worker in workers) async clocked(c) {
            for (round in 1..40) if (!worker.step(round)) break;
        }
    }
}
