// flags: --allow race
// Clean: only one forces the other.
import x10.util.concurrent.Future;

public class FuturesForceEachOtherFixed {
    static class Slot {
        var future:Future[Long] = null;
    }

    public static def main(args:Rail[String]) {
        val slot = new Slot();
        val first = Future.make[Long](() => {
            when (slot.future != null) {}
            return slot.future.force();
        });
        val second = Future.make[Long](() => 1);
        atomic slot.future = second;
    }
}
