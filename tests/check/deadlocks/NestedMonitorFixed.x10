// flags: --allow race
// Clean: the waiter holds only the monitor.
import x10.util.concurrent.Lock;
import x10.util.concurrent.Monitor;

public class NestedMonitorFixed {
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
        monitor.lock();
        while (!flag.raised) monitor.await();
        monitor.unlock();
    }
}
