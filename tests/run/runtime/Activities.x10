// threads: 4
// places: 2
import x10.compiler.Uncounted;
import x10.util.concurrent.AtomicLong;
import x10.util.concurrent.Latch;

/** Spawning, finish, and the exceptions that a finish gathers. */
public class Activities {
    static def fib(n:Long):Long {
        if (n < 2) return n;
        val a:Long;
        val b:Long;
        finish {
            async a = fib(n - 1);
            b = fib(n - 2);
        }
        return a + b;
    }

    /** The activities outlive the ones that spawn them. */
    static def scatter(depth:Long, leaves:AtomicLong):void {
        if (depth == 0) leaves.incrementAndGet();
        else for (1..3) async scatter(depth - 1, leaves);
    }

    static def leaveEarly(count:AtomicLong):Long {
        finish {
            async { System.sleep(5); count.incrementAndGet(); }
            return 7;
        }
    }

    public static def main(Rail[String]) {
        Console.OUT.println("fib " + fib(12));

        val count = new AtomicLong(0);
        finish scatter(5, count);
        Console.OUT.println("leaves " + count.get());
        Console.OUT.println("returned " + leaveEarly(count) + " after " + count.get());

        try {
            finish {
                for (i in 1..3) async throw new Exception("" + i);
                at (Place(1)) async throw new Exception("10");
                throw new Exception("100");
            }
        } catch (all:MultipleExceptions) {
            var sum:Long = 0;
            for (one in all.exceptions) sum += Long.parse(one.getMessage());
            Console.OUT.println(all.exceptions.size + " exceptions, " + sum);
        }

        val total = finish (Reducible.SumReducer[Long]()) {
            for (place in Place.places()) at (place) async for (i in 1..10) async offer i * (here.id + 1);
        };
        Console.OUT.println("offered " + total);

        // The finish would never end if it waited for this activity.
        val go = new Latch();
        val done = new Latch();
        finish @Uncounted async { go.await(); done.release(); }
        go.release();
        done.await();

        // Each child waits for the one spawned before it, which a finish runs later.
        val gates = new Rail[Latch](21, (Long) => new Latch());
        gates(0).release();
        finish for (i in 1..20) async { gates(i - 1).await(); gates(i).release(); }
        Console.OUT.println("chain " + gates(20)());
    }
}
