// flags: --allow race
// Faulty: the opposite orders are in one phase.
import x10.util.concurrent.Lock;

public class OrderedByPhase {
    static def both(first:Lock, second:Lock) {
        first.lock();
        second.lock();
        second.unlock();
        first.unlock();
    }

    public static def main(args:Rail[String]) {
        val a = new Lock(), b = new Lock();
        clocked finish {
            clocked async for (round in 0..args.size) {
                both(a, b);
                Clock.advanceAll();
                Clock.advanceAll();
            }
            clocked async for (round in 0..args.size) {
                both(b, a);
                Clock.advanceAll();
                Clock.advanceAll();
            }
        }
    }
}
