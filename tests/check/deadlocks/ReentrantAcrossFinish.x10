// flags: --allow race
// Faulty: one of two holds is left at the finish.
import x10.util.concurrent.Lock;

public class ReentrantAcrossFinish {
    public static def main(args:Rail[String]) {
        val guard = new Lock();
        guard.lock();
        guard.lock();
        guard.unlock();
        finish async { guard.lock(); guard.unlock(); }
        guard.unlock();
    }
}
