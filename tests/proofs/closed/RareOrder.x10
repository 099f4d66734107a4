// Only the last of three to take the lock reads, and it then follows every write.
import x10.util.concurrent.Lock;
public class RareOrder {
    public static def main(args:Rail[String]) {
        val lock = new Lock(), parts = new Rail[Long](3);
        var order:Long = 0;
        finish for (i in 1..3) async {
            parts(i - 1) = i;
            lock.lock();
            order = 10 * order + i;
            val seen = order;
            lock.unlock();
            if (seen == 312) Console.OUT.println(parts(0) + parts(2));
            if (seen == 32) Console.OUT.println(parts(2)); //~ faulty: if (seen == 32) Console.OUT.println(parts(0));
        }
    }
}
