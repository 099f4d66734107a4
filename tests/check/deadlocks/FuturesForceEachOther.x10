// flags: --allow race
// Faulty: each of two futures forces the other.
import x10.util.concurrent.Future;

public class FuturesForceEachOther {
    static class Slot {
        var future:Future[Long] = null;
    }

    public static def main(args:Rail[String]) {
        val slot = new Slot();
        val first = Future.make[Long](() => {
            when (slot.future != null) {}
            return slot.future.force();
        });
        val second = Future.make[Long](() => first.force() + 1);
        atomic slot.future = second;
    }
}
