// A method that calls its own selector tests for the leaves of the tree, and has their methods inline.
public class Leaves {
    static abstract class Term { abstract def subject(x:Long):Long; }
    static class Sum(left:Term, right:Term) extends Term { def subject(x:Long):Long = left.subject(x) + right.subject(x); }
    static class Constant(value:Long) extends Term { def subject(x:Long):Long = value; }

    public static def main(args:Rail[String]) {
        var term:Term = new Sum(new Constant(1), new Constant(2));
        for (arg in args) term = new Sum(term, new Constant(3));
        Console.OUT.println(term.subject(4));
    }
}
