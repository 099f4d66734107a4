// threads: 1
// stdin: from outside
// output: atomic variable
// output: atomic block
// output: tryLock
// output: sleep
// output: ring of 10
// output: from outside
import x10.util.concurrent.*;

/** A loop that waits for another activity lets it run. */
public class OneThread {
    static def await(name:String, isDone:()=>Boolean, act:()=>void) {
        finish {
            async act();
            while (!isDone()) {}
        }
        Console.OUT.println(name);
    }

    public static def main(Rail[String]) {
        val flag = new AtomicBoolean(false);
        await("atomic variable", () => flag.get(), () => { flag.set(true); });

        val cell = new Cell[Boolean](false);
        await("atomic block", () => { val seen:Boolean; atomic seen = cell(); seen }, () => { atomic cell() = true; });

        val lock = new Lock();
        val held = new Latch();
        async { lock.lock(); held.release(); System.sleep(1); lock.unlock(); }
        held.await();
        await("tryLock", () => lock.tryLock(), () => {});

        val latch = new Latch();
        await("sleep", () => { System.sleep(1); latch() }, () => { latch.release(); });

        // All are spinning before the one whose turn it is has started.
        val turn = new AtomicLong(0);
        finish for (w in 0..9) async { while (turn.get() != w) {} turn.incrementAndGet(); }
        Console.OUT.println("ring of " + turn.get());

        finish {
            async System.sleep(1);
            Console.OUT.println(Console.IN.readLine());
        }
    }
}
