// Closing the channel only unlocks, so a consumer that already waits is never woken.
import x10.util.ArrayList;
import x10.util.concurrent.Monitor;

public class LogShipperB {
    static class Channel[T]{T haszero} {
        private val monitor = new Monitor();
        private val items = new ArrayList[T]();
        private var closed:Boolean = false;
        def send(item:T) {
            monitor.lock();
            items.add(item);
            monitor.release();
        }
        def close() {
            monitor.lock();
            closed = true;
            monitor.unlock();
        }
        def receive():T {
            monitor.lock();
            try {
                while (items.isEmpty() && !closed) monitor.await();
                return items.isEmpty() ? Zero.get[T]() : items.removeFirst();
            } finally {
                monitor.unlock();
            }
        }
    }

    public static def main(args:Rail[String]) {
        val channel = new Channel[String]();
        var bytes:Long = 0;
        finish {
            async {
                for (i in 1..3) channel.send("record " + i);
                channel.close();
            }
            async {
                for (var line:String = channel.receive(); line != null; line = channel.receive()) bytes += line.length();
            }
        }
        Console.OUT.println("shipped " + bytes);
    }
}
