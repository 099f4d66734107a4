// expect: clean
// gives: no-error
// why: The recursive helper awaits the latch before it returns, so the read follows the write.
// output: 42
import x10.util.concurrent.Latch;

public class AwaitInRecursion {
    static def awaitAll(latches:Rail[Latch], i:Long):void {
        if (i == latches.size) return;
        latches(i).await();
        awaitAll(latches, i + 1);
    }
    public static def main(args:Rail[String]) {
        val data = new Cell[Long](0);
        val latches = new Rail[Latch](2, (Long) => new Latch());
        async { data.value = 42; for (l in latches) l.release(); }
        awaitAll(latches, 0);
        Console.OUT.println(data.value);
    }
}
