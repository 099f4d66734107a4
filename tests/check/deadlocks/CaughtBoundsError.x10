// flags: --allow race
// Faulty: the handler expects a bad index, which skips the unlock.
import x10.util.concurrent.Lock;

public class CaughtBoundsError {
    public static def main(args:Rail[String]) {
        val guard = new Lock();
        val slots = new Rail[Long](4);
        finish for (i in 1..2) async {
            try {
                guard.lock();
                slots(args.size) = i;
                guard.unlock();
            } catch (e:ArrayIndexOutOfBoundsException) {
                Console.OUT.println("no such slot");
            }
        }
    }
}
