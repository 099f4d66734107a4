// flags: --allow race
// Clean: recursive futures only wait for their own children.
import x10.util.concurrent.Future;
import x10.util.concurrent.Latch;

public class FutureFibonacciFixed {
    static def fib(n:Long, go:Latch):Long {
        go.await();
        if (n < 2) return n;
        val left = Future.make[Long](() => fib(n - 1, go));
        return fib(n - 2, go) + left.force();
    }

    public static def main(args:Rail[String]) {
        val go = new Latch();
        val result = Future.make[Long](() => fib(20, go));
        go.release();
        Console.OUT.println(result.force());
    }
}
