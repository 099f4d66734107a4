import x10.compiler.NoInline;
import x10.util.concurrent.*;

/** Each method has one kind of synchronization. */
public class Edges {
    static val TABLE = new Rail[Long](4, (i:Long) => i);

    @NoInline static def spawns(a:Cell[Long]) {
        finish { async a() = 1; async Console.OUT.flush(); }
    }
    @NoInline static def locks(a:Cell[Long], lock:Lock) {
        lock.lock();
        a() += 1;
        lock.unlock();
        if (lock.tryLock()) { a() += 1; lock.unlock(); }
    }
    @NoInline static def sections(a:Cell[Long]):Long {
        atomic a() = 1;
        when (a() > 0) return a();
    }
    @NoInline static def atomics(a:Cell[Long], flag:AtomicLong):Long {
        a() = 1;
        flag.set(1);
        flag.set(2);
        return flag.get() + a();
    }
    @NoInline static def clocks(a:Cell[Long]) {
        clocked finish { for (1..a()) { a() += 1; Clock.advanceAll(); Clock.advanceAll(); } }
    }
    @NoInline static def places(a:Cell[Long]):Long = at (here) a();
    @NoInline static def statics(i:Long):Long = TABLE(i);

    public static def main(args:Rail[String]) {
        val a = new Cell[Long](0);
        spawns(a); locks(a, new Lock()); sections(a); atomics(a, new AtomicLong(0)); clocks(a); places(a); statics(a());
    }
}
