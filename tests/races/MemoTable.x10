// A shared table of results needs a lock.
import x10.util.HashMap;
import x10.util.concurrent.Future;

public class MemoTable {
    static val known = new HashMap[Long, Long]();

    static def fib(n:Long):Long {
        var cached:Long;
        atomic cached = known.getOrElse(n, -1); //~ racy: cached = known.getOrElse(n, -1);
        if (cached >= 0 || n < 2) return n < 2 ? n : cached;
        val a = Future.make[Long](() => fib(n - 1));
        val sum = fib(n - 2) + a.force();
        atomic known.put(n, sum);
        return sum;
    }

    public static def main(args:Rail[String]) {
        Console.OUT.println(fib(10));
    }
}
