// flags: --allow race
// Faulty: the waiter keeps an outer lock that the waker needs.
import x10.util.concurrent.Lock;
import x10.util.concurrent.Monitor;

public class NestedMonitor {
    static class Flag {
        var raised:Boolean = false;
    }

    public static def main(args:Rail[String]) {
        val outer = new Lock(), monitor = new Monitor(), flag = new Flag();
        async {
            outer.lock();
            monitor.lock();
            flag.raised = true;
            monitor.release();
            outer.unlock();
        }
        outer.lock();
        monitor.lock();
        while (!flag.raised) monitor.await();
        monitor.unlock();
        outer.unlock();
    }
}
