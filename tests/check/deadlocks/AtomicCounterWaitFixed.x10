// flags: --allow race
// Clean: every worker steps the counter.
import x10.util.concurrent.AtomicLong;

public class AtomicCounterWaitFixed {
    public static def main(args:Rail[String]) {
        val arrived = new AtomicLong(0);
        for (i in 1..3) async atomic arrived.incrementAndGet();
        when (arrived.get() >= 3) {}
    }
}
