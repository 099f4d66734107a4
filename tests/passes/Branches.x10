// A compound condition jumps straight to its branch, and a choice of integers needs none.
public class Branches {
    static def fits(a:Rail[Long], i:Long):Boolean = i < a.size && a(i) > 0;
    @x10.compiler.NoInline static def subject(a:Rail[Long], i:Long):Long {
        if (!fits(a, i)) return -1;
        return i > 5 ? 5 : i;
    }
    public static def main(args:Rail[String]) { Console.OUT.println(subject(new Rail[Long](1), args.size)); }
}
