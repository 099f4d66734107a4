// Tickets are unique until they are folded.
import x10.util.concurrent.AtomicLong;

public class TicketsWrapRound {
    public static def main(args:Rail[String]) {
        val next = new AtomicLong(0);
        val out = new Rail[Long](8);
        finish for (i in 0..7) async out(next.getAndIncrement()) = i; //~ racy: finish for (i in 0..7) async out(next.getAndIncrement() % 4) = i;
    }
}
