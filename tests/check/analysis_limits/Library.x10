// flags: --allow race
// With no main, each public method is an entry point, and they can run at the same time.
import x10.util.concurrent.Latch;
import x10.util.concurrent.Lock;

public class Library {
    private val index = new Lock();
    private val data = new Lock();
    private val closed = new Latch();
    private var size:Long = 0;

    public def insert() {
        index.lock();
        data.lock();
        data.unlock();
        index.unlock();
    }

    public def compact() {
        data.lock();
        index.lock();
        index.unlock();
        data.unlock();
    }

    // A caller may end these waits.
    public def awaitClose() { closed.await(); }
    public def take() { when (size > 0) size--; }

    // The caller is registered on the clocks that it passes, and they differ.
    public static def handOver(from:Clock, to:Clock) {
        from.drop();
        to.advance();
    }

    public static def leave(c:Clock) {
        c.drop();
        c.resume();
    }

    public static def join(c:Clock) {
        finish async clocked(c) c.advance();
    }
}
