// The closure's call becomes direct and is inlined, and the closure is never made.
public class Inlining {
    static def twice(f:(Long)=>Long, x:Long):Long = f(f(x));
    @x10.compiler.NoInline static def subject(k:Long):Long = twice((x:Long) => x * k, 3);
    public static def main(args:Rail[String]) { Console.OUT.println(subject(args.size)); }
}
