// Each fork's count is kept under that fork's lock.
import x10.util.concurrent.Lock;

public class Philosophers {
    static class Fork {
        val lock = new Lock();
        var uses:Long;
    }

    public static def main(args:Rail[String]) {
        val forks = new Rail[Fork](5, (Long) => new Fork());
        finish for (seat in 0..4) async for (1..3) {
            val low = forks(Math.min(seat, (seat + 1) % 5));
            val high = forks(Math.max(seat, (seat + 1) % 5));
            low.lock.lock();
            high.lock.lock(); //~ racy:
            low.uses++; //~ race
            high.uses++;
            high.lock.unlock(); //~ racy:
            low.lock.unlock();
        }
    }
}
