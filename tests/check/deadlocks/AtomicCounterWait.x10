// flags: --allow race
// Faulty: the counter is stepped too few times.
import x10.util.concurrent.AtomicLong;

public class AtomicCounterWait {
    public static def main(args:Rail[String]) {
        val arrived = new AtomicLong(0);
        for (i in 1..3) async atomic arrived.incrementAndGet();
        when (arrived.get() >= 4) {}
    }
}
