// flags: --allow race
// Clean: the handler unlocks.
import x10.util.concurrent.Lock;

public class CaughtBoundsErrorFixed {
    public static def main(args:Rail[String]) {
        val guard = new Lock();
        val slots = new Rail[Long](4);
        finish for (i in 1..2) async {
            try {
                guard.lock();
                slots(args.size) = i;
                guard.unlock();
            } catch (e:ArrayIndexOutOfBoundsException) {
                guard.unlock();
                Console.OUT.println("no such slot");
            }
        }
    }
}
