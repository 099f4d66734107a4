// The dispatcher sends one stop message, and the other worker waits for ever.
import x10.util.ArrayList;

public class PoisonPillsB {
    static class BlockingQueue[T] {
        private val items = new ArrayList[T]();
        def put(item:T) { atomic items.add(item); }
        def take():T {
            when (!items.isEmpty()) return items.removeFirst();
        }
    }

    static abstract class Message {}
    static class Stop extends Message {}
    static class Square extends Message {
        val n:Long;
        def this(n:Long) { this.n = n; }
    }

    static class Worker {
        var sum:Long = 0;
        def serve(inbox:BlockingQueue[Message]) {
            while (true) {
                val m = inbox.take();
                if (m instanceof Stop) return;
                val n = (m as Square).n;
                sum += n * n;
            }
        }
    }

    public static def main(args:Rail[String]) {
        val inbox = new BlockingQueue[Message]();
        val workers = new Rail[Worker](2, (Long) => new Worker());
        finish {
            for (w in workers) async w.serve(inbox);
            for (n in 1..3) inbox.put(new Square(n));
            inbox.put(new Stop());
        }
        Console.OUT.println("sum " + (workers(0).sum + workers(1).sum));
    }
}
