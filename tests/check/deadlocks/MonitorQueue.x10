// flags: --allow race
// Faulty: the producer unlocks without waking anyone.
import x10.util.concurrent.Monitor;

public class MonitorQueue {
    static class Channel {
        val monitor = new Monitor();
        var items:Long = 0;

        def send() {
            monitor.lock();
            items++;
            monitor.unlock();
        }

        def receive() {
            monitor.lock();
            while (items == 0) monitor.await();
            items--;
            monitor.unlock();
        }
    }

    public static def main(args:Rail[String]) {
        val channel = new Channel();
        finish {
            async for (i in 1..30) channel.send();
            async for (i in 1..30) channel.receive();
        }
    }
}
