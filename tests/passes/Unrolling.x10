// A short loop with constant bounds is unrolled.
public class Unrolling {
    @x10.compiler.NoInline static def subject(x:Long):Long {
        var power:Long = 1;
        for (i in 1..3) power = power * x + i;
        return power;
    }
    public static def main(args:Rail[String]) { Console.OUT.println(subject(args.size)); }
}
