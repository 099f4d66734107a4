// A buffer goes back to the producer only once it has been read.
import x10.util.ArrayList;
public class RecycledBuffers {
    static class Channel {
        val items = new ArrayList[Cell[Long]]();
        def put(x:Cell[Long]) { atomic items.add(x); }
        def take():Cell[Long] { when (!items.isEmpty()) return items.removeFirst(); }
    }
    public static def main(args:Rail[String]) {
        val free = new Channel(), full = new Channel();
        free.put(new Cell[Long](0));
        async for (t in 1..2) { val b = free.take(); b.value = t; full.put(b); }
        for (t in 1..2) {
            val b = full.take();
            Console.OUT.println(b.value); free.put(b); //~ faulty: free.put(b); Console.OUT.println(b.value);
        }
    }
}
