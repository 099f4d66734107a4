// Virtual calls, with generic methods, covariant results and the methods that every value has.
public class Dispatch {
    static interface Source { def next():Any; def toString():String; }
    static interface Visitor[R] { def leaf(n:Long):R; def pair(left:R, right:R):R; }

    static class Counter implements Source {
        var count:Long;
        public def next():Long = ++count;
    }

    static struct Constant(text:String) implements Source, (Long) => String {
        public def next():String = text;
        public operator this(n:Long) = text + n;
    }

    static abstract class Tree {
        abstract def accept[R](visitor:Visitor[R]):R;
        def describe():String = "tree";
    }

    static class Leaf(n:Long) extends Tree {
        def accept[R](visitor:Visitor[R]):R = visitor.leaf(n);
        def describe():String = "leaf of a " + super.describe();
    }

    static final class Fork(left:Tree, right:Tree) extends Tree {
        def accept[R](visitor:Visitor[R]):R = visitor.pair(left.accept[R](visitor), right.accept[R](visitor));
        public def equals(that:Any):Boolean = super.equals(that) || that instanceof Fork;
    }

    // Only the instantiations that are used exist.
    static class Nest[T] { var deeper:Nest[Nest[T]]; }

    static def largest[T](values:Rail[T]){T <: Comparable[T]}:T {
        var best:T = values(0);
        for (value in values) if (value.compareTo(best) > 0n) best = value;
        return best;
    }

    static def kind[T](value:T):String {
        if (value instanceof Long) return "long " + ((value as Long) + 1);
        if (value instanceof Tree) return (value as Tree).describe();
        return value == null ? "null" : value.typeName();
    }

    static def show(value:Any) { Console.OUT.println(value); }

    public static def main(Rail[String]) {
        val sources = [new Counter() as Source, Constant("same") as Source];
        for (source in sources) show(source.next() + " " + source.next());
        show(sources(0).toString().startsWith("Dispatch.Counter@") + " " + sources(1));
        val function:(Long) => String = Constant("f");
        val wider:(Long) => Any = function;
        show(function(1) + " " + wider(2));
        val general:Any = (x:Any) => x.hashCode();
        show((general instanceof (Long) => Any) + " " + (general instanceof (Long) => Long) + " " + (general as (Long) => Any)(8));

        val tree = new Fork(new Leaf(3), new Fork(new Leaf(4), new Leaf(5)));
        show(tree.accept[Long](new Visitor[Long]() {
            public def leaf(n:Long) = n;
            public def pair(left:Long, right:Long) = left + right;
        }));
        show(tree.accept[String](new Visitor[String]() {
            public def leaf(n:Long):String = n.toString();
            public def pair(left:String, right:String):String = "(" + left + " " + right + ")";
        }));
        show(tree.equals(tree.right) + " " + tree.equals(tree.left) + " " + tree.left.equals(tree.left));

        show(largest[Long]([3, 9, 4]) + " " + largest[String](["pear", "apple"]) + " " + largest[Double]([0.5, -1.0]));
        show(kind(41) + ", " + kind(tree.left) + ", " + kind(tree) + ", " + kind('c') + ", " + kind[String](null));
        show(kind[Any](41) + ", " + kind(new Nest[Int]()));

        val nest = new Nest[Long]();
        nest.deeper = new Nest[Nest[Long]]();
        val any:Any = nest.deeper;
        show((any instanceof Nest[Long]) + " " + (any instanceof Nest[Nest[Long]]) + " " + nest.deeper.deeper);

        try {
            val none:Tree = null;
            none.describe();
        } catch (e:NullPointerException) {
            show("no receiver");
        }
    }
}
