// flags: --allow race
// Clean: both holds are given up.
import x10.util.concurrent.Lock;

public class ReentrantAcrossFinishFixed {
    public static def main(args:Rail[String]) {
        val guard = new Lock();
        guard.lock();
        guard.lock();
        guard.unlock();
        guard.unlock();
        finish async { guard.lock(); guard.unlock(); }
    }
}
