// Each habit gets one message, which says what X10 writes.
import java.util.HashMap;
import java.util.concurrent.CountDownLatch;

public class FromJava {
    static class Account {
        def Account(start:Long) {}
    }
    static class Counter {
        def Counter() {}
    }
    static class Shared {
        public synchronized void add() {}
        volatile boolean ready;
        int[] counts;
    }

    def loops(list:Rail[Long], text:String) {
        for (x : list) Console.OUT.println(x + text.size());
        for (long y : list) Console.OUT.println(y);
        val squares = new Rail[Long](3, (i) => i * i);
        finish for (var k:Long = 0; k < 3; k++) async list(k) = k * k;
    }

    def names() {
        val boxed:Integer = 1n;
        val account = new Account(3);
        val lock:Lock = new Lock();
        Thread.sleep(100);
        synchronized (this) { this.notifyAll(); }
    }

    def declarations() {
        int count = 3;
        Console.OUT.println(count);
    }

    def strings(a:String, b:String{self == "b"}) = a == "fast" || a != b || a == null;
}
