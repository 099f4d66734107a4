// The ticket decides the order of the locks only in the faulty twin.
import x10.util.concurrent.*;
public class LocksByTicket {
    public static def main(args:Rail[String]) {
        val locks = [new Lock(), new Lock()], tickets = new AtomicLong(0);
        finish for (i in 0..2) async {
            val ticket = tickets.getAndIncrement();
            val first = ticket / 3; //~ faulty: val first = (i == 1 && ticket == 2) ? 1 : 0;
            locks(first).lock(); locks(1 - first).lock();
            locks(1 - first).unlock(); locks(first).unlock();
        }
    }
}
