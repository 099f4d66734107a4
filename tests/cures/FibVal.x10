// output: 55
public class FibVal {
    static def fib(n:Long):Long {
        if (n < 2) return n;
        var x:Long = 0;
        async x = fib(n - 1);
        val y = fib(n - 2);
        return x + y;
    }
    public static def main(args:Rail[String]) {
        Console.OUT.println(fib(10));
    }
}
