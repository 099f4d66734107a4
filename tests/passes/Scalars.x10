// The counter and the short rail do not escape, and become locals.
public class Scalars {
    static class Counter { var count:Long; def add(n:Long) { count += n; } }
    @x10.compiler.NoInline static def subject(n:Long):Long {
        val counter = new Counter();
        val pair = new Rail[Long](2);
        for (i in 1..n) { counter.add(i); pair(1) += pair(0); pair(0) = i; }
        return counter.count + pair(1);
    }
    public static def main(args:Rail[String]) { Console.OUT.println(subject(args.size)); }
}
