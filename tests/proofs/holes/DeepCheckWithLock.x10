// expect: deadlock
// gives: no-proof
// why: a(16) fails with the lock held, the program catches it, and main is stuck.
import x10.util.concurrent.*;

public class DeepCheckWithLock {
    static def visit(a:Rail[Long], i:Long, l:Lock) {
        l.lock(); a(i)++; l.unlock();
        if (i < 16) visit(a, i + 1, l);
    }
    public static def main(args:Rail[String]) {
        val l = new Lock(); val a = new Rail[Long](16);
        finish async try { visit(a, 0, l); } catch (e:Exception) { Console.OUT.println("failed"); }
        l.lock(); l.unlock();
    }
}
