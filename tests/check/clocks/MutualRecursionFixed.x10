// flags: --allow race
// Clean: only the base case drops, at any depth.
public class MutualRecursionFixed {
    static def even(c:Clock, n:Long):void {
        if (n == 0) c.drop();
        else odd(c, n - 1);
    }

    static def odd(c:Clock, n:Long):void {
        c.advance();
        even(c, n - 1);
    }

    public static def main(args:Rail[String]) {
        val c = Clock.make();
        even(c, 2000000);
    }
}
