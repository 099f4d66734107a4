// flags: --allow race
// Clean: the producer releases the monitor.
import x10.util.concurrent.Monitor;

public class MonitorQueueFixed {
    static class Channel {
        val monitor = new Monitor();
        var items:Long = 0;

        def send() {
            monitor.lock();
            items++;
            monitor.release();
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
