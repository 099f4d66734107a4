import x10.util.concurrent.AtomicLong;
import x10.util.concurrent.Latch;
import x10.util.concurrent.Lock;

/** Repeats the operation that the first argument names, and prints how many were done. */
public class Operations {
    static class Node(value:Long, left:Node, right:Node) {}

    static def repeat(name:String, count:Long):Long {
        val done = new Cell[Long](0);
        if (name.equals("inline")) {
            for (1..count) finish async done()++;
        } else if (name.equals("spawn")) {
            // A wait in the body keeps the optimiser from merging the activities.
            val open = new Latch();
            val marks = new Rail[Boolean](count);
            open.release();
            finish for (i in marks.range()) async { open.await(); marks(i) = true; }
            for (mark in marks) if (mark) done()++;
        } else if (name.equals("blocked")) {
            val passed = new AtomicLong(0);
            clocked finish for (1..count) clocked async { Clock.advanceAll(); passed.incrementAndGet(); }
            done() = passed.get();
        } else if (name.equals("barrier")) {
            clocked finish for (w in 0..1) clocked async {
                var phases:Long = 0;
                for (1..count) { Clock.advanceAll(); phases++; }
                if (w == 0) done() = phases;
            }
        } else if (name.equals("atomic")) {
            for (1..count) atomic done()++;
        } else if (name.equals("lock")) {
            val lock = new Lock();
            for (1..count) { lock.lock(); done()++; lock.unlock(); }
        } else if (name.equals("at")) {
            val node = new Node(1, null, null);
            for (1..count) done() += at (Place(1)) node.value;
        } else if (name.equals("allocate")) {
            val latest = new Rail[Node](16);
            for (i in 1..count) latest(i & 15) = new Node(i, null, null);
            done() = latest(count & 15).value;
        } else {
            done() = count;
        }
        return done();
    }

    public static def main(args:Rail[String]) {
        Console.OUT.println(repeat(args(0), Long.parse(args(1))));
    }
}
