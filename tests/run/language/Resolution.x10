// Overloading, inference, operators and conversions.
public class Resolution {
    static struct Money(cents:Long) {
        public static operator (cents:Long):Money = Money(cents);
        public static operator (m:Money) as Double = m.cents / 100.0;
        public operator this + (that:Money) = Money(cents + that.cents);
        public operator (factor:Long) * this = Money(factor * cents);
        public operator - this = Money(-cents);
        public def toString() = cents + "c";
    }

    static class Sparse {
        var reads:Long = 0;
        var last:Long = 0;
        operator this(i:Long) { reads++; return last; }
        operator this(i:Long) = (value:Long) { last = value; return value; }
    }

    static def kind(Any) = "any";
    static def kind(Long) = "long";
    static def kind(Comparable[String]) = "comparable";
    static def widened(Long) = "long";
    static def widened(Double) = "double";
    static def typeOf[T](a:T, b:T) = new Cell[T](a).typeName();
    static def apply(f:(String) => Any) = f == null ? "none" : f("abc");
    static def applyBounded[F](f:F){F <: (String) => Any} = f("abcd");
    static def sum[T](values:Rail[T], zero:T){T <: Arithmetic[T]} {
        var total:T = zero;
        for (value in values) total += value;
        return total;
    }
    static def factorial(n:Long) { if (n == 0) return 1; return n * factorial(n - 1); }
    static def noisy(text:String, value:Long) { Console.OUT.print(text); return value; }
    static def chosen() = "method";

    public static def main(Rail[String]) {
        val say = (value:Any) => { Console.OUT.println(value); };
        say(kind(1) + " " + kind(1n) + " " + kind("s") + " " + widened(1n) + " " + widened(1.0f));
        say(typeOf(1, 2) + " " + typeOf("a", null) + " " + typeOf(1, 2.0));

        val price:Money = 250;
        say(-(price + 50) + " " + (price as Double) + " " + (1 + price));
        say(noisy("left ", 2) * Money(noisy("right ", 3)));

        val length = (value:Any) => value.toString().length();
        val nothing:(Any) => Int = null;
        say(apply(length) + " " + apply((s:String) => s + s) + " " + apply(nothing) + " " + applyBounded(length));
        say(sum([1.5, 2.5], 0) + " " + sum([1, 2], 0) + " " + factorial(5));

        val sparse = new Sparse();
        sparse(noisy("once ", 0)) += 5;
        say(sparse(0)++ + " " + ++sparse(0) + " " + sparse.reads);

        var n:Int = 7n;
        n *= 1.5;
        var c:Char = 'a';
        c += 2n;
        say(n + " " + c + " " + ('z' - c) + " " + (1 + 2 + "3" + 4 + 5));

        val chosen = () => "local";
        say(chosen() + " " + (chosen)());
    }
}
