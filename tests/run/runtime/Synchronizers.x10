// threads: 4
// output: counters 2000 2000 2000 2000
// output: when 5050
// output: monitor 5050
// output: holds 2, another takes it: false, unlock throws: true
// output: timed out: true, released: true
import x10.util.concurrent.*;

/** Each way to exclude and to wait, under contention. */
public class Synchronizers {
    static class Box {
        var full:Boolean;
        var value:Long;
    }

    public static def main(Rail[String]) {
        val counters = new Rail[Long](2);
        val lock = new Lock();
        val added = new AtomicLong(0);
        val swapped = new AtomicInteger(0n);
        finish for (1..8) async for (1..250) {
            atomic counters(0)++;
            lock.lock();
            counters(1)++;
            lock.unlock();
            added.incrementAndGet();
            var old:Int;
            do old = swapped.get(); while (!swapped.compareAndSet(old, old + 1n));
        }
        Console.OUT.println("counters " + counters(0) + " " + counters(1) + " " + added.get() + " " + swapped.get());

        val box = new Box();
        val sum = new Cell[Long](0);
        finish for (i in 1..100) {
            async when (!box.full) { box.value = i; box.full = true; }
            async when (box.full) { sum() += box.value; box.full = false; }
        }
        Console.OUT.println("when " + sum());

        val monitor = new Monitor();
        sum() = 0;
        finish for (putting in [true, false]) async for (i in 1..100) {
            monitor.lock();
            while (box.full == putting) monitor.await();
            if (putting) box.value = i; else sum() += box.value;
            box.full = putting;
            monitor.release();
        }
        Console.OUT.println("monitor " + sum());

        // The lock is the activity's, even if the other one runs on the same stack.
        lock.lock();
        lock.lock();
        val taken:Boolean;
        val refused = new Cell[Boolean](false);
        finish async {
            taken = lock.tryLock();
            try { lock.unlock(); } catch (IllegalOperationException) { refused() = true; }
        }
        Console.OUT.println("holds " + lock.getHoldCount() + ", another takes it: " + taken + ", unlock throws: " + refused());

        val never = new Condition();
        val soon = new Condition();
        never.await(1000000);
        async soon.release();
        soon.await(600000000000);
        Console.OUT.println("timed out: " + !never.complete() + ", released: " + soon.complete());
    }
}
