// The waiter tests under the monitor, so it cannot miss the release.
import x10.util.concurrent.Monitor;
public class LostWakeUp {
    public static def main(args:Rail[String]) {
        val monitor = new Monitor();
        val ready = new Cell[Boolean](false);
        async { monitor.lock(); ready.value = true; monitor.release(); }
        monitor.lock();
        val early = !ready.value;
        //~ faulty: monitor.unlock(); monitor.lock();
        if (early) monitor.await();
        monitor.unlock();
    }
}
