// flags: --sanitize race --no-check
// threads: 4
// places: 2
// output: 2080 12 8 3 10 45
import x10.util.concurrent.*;

/** Every edge of happens-before, each the only thing between two accesses. */
public class Ordered {
    static val TABLE = new Rail[Long](4, (i:Long) => i);

    static def fill(values:Rail[Long], low:Long, high:Long):void {
        if (high - low == 1) { values(low) += high; return; }
        async fill(values, low, (low + high) / 2);
        finish async fill(values, (low + high) / 2, high);
    }

    /** The receiver writes after the sender has. */
    static def handOver(data:Cell[Long], send:()=>void, receive:()=>void) {
        finish {
            async { receive(); data()++; }
            async { data()++; send(); }
        }
    }

    public static def main(Rail[String]) {
        val values = new Rail[Long](64);
        finish async { finish fill(values, 0, 64); for (i in 1..63) values(0) += values(i); }

        val data = new Cell[Long](0);
        val latch = new Latch();
        handOver(data, () => { latch.release(); }, () => { latch.await(); });
        val flag = new AtomicBoolean(false);
        handOver(data, () => { flag.set(true); }, () => { while (!flag.get()) {} });
        val ready = new Rail[Boolean](3);
        handOver(data, () => { atomic ready(0) = true; }, () => { when (ready(0)) {} });
        val monitor = new Monitor();
        handOver(data, () => { monitor.lock(); ready(1) = true; monitor.release(); },
            () => { monitor.lock(); while (!ready(1)) monitor.await(); monitor.unlock(); });
        clocked finish {
            clocked async { Clock.advanceAll(); data()++; }
            clocked async data()++;
        }
        val future = Future.make[Long](() => data()++);
        future.force();
        data()++;

        val lock = new Lock();
        val bytes = new Rail[Byte](9);
        finish for (i in 0..7) async { bytes(i) = 1y; lock.lock(); bytes(8)++; lock.unlock(); }

        // Loops that are checked as ranges, and whose ranges interleave or just meet.
        val grid = new Rail[Long](64);
        val width = values.size / 8;
        finish for (column in 0..7) async for (row in 0..(width - 1)) grid(row * width + column)++;
        finish for (odd in 0..1) async for (var i:Long = odd; i < grid.size; i += 2) grid(i)++;
        finish for (low in [0, 32]) async for (var i:Long = low; i < low + 32; i += 4) grid(i)++;

        val matrix = new x10.array.Array_2[Long](8, 8);
        finish for (row in 0..7) async for (column in 0..(matrix.numElems_2 - 1)) matrix(row, column)++;

        // Whichever activity initialises the static, the others may read what it wrote.
        val read = new Rail[Long](4);
        finish for (i in 0..3) async read(i) = TABLE(i);

        val copied = new Rail[Long](2);
        finish for (i in 0..1) async copied(i) = at (Place(i)) { read(3) += 2; read(3) };

        val offered = finish (Reducible.SumReducer[Long]()) { for (i in 0..9) async offer i; };
        Console.OUT.println(values(0) + " " + data() + " " + bytes(8) + " " + read(3) + " " + (copied(0) + copied(1)) + " " + offered);
    }
}
