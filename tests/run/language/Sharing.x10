// What activities and places share, and what they copy.
import x10.compiler.TransientInitExpr;

public class Sharing {
    static def show(value:Any) { Console.OUT.println(value); }

    static struct Span(from:Long, to:Long) {}

    static struct Cached {
        val base:Long;
        transient val lost:Long;
        @TransientInitExpr(square()) transient val squared:Long;
        def this(base:Long) { this.base = base; lost = 9; squared = base * base; }
        def square():Long = base * base;
    }

    static struct Halves {
        val low:Long;
        val high:Long;
        def this() { finish { async low = 1; async high = 2; } }
    }

    static class Node {
        val cached = Cached(4);
        var next:Node;
        var value:Long;
        transient var lost:Long = 9;
        @TransientInitExpr(twice()) transient var doubled:Long;
        final def twice():Long = 2 * value;
    }

    static def assigned(var parameter:Long):String {
        val blank:Span;
        var span:Span = Span(0, 0);
        finish {
            async blank = Span(1, 2);
            async span = Span(3, 4);
            async parameter++;
        }
        return blank.to + " " + span.from + " " + parameter;
    }

    static def handedOver():Long {
        var ready:Boolean = false;
        var value:Long = 0;
        var seen:Long = 0;
        finish {
            async when (ready) seen = value;
            atomic { value = 5; ready = true; }
        }
        return seen;
    }

    static def onlyRead():Rail[Long] {
        val squares = new Rail[Long](3);
        for (var i:Long = 0; i < 3; i++) finish async squares(i) = i * i;
        return squares;
    }

    public static def main(Rail[String]) {
        show(assigned(7));
        show(handedOver());
        show(onlyRead());
        show(Halves());

        val node = new Node();
        node.next = node;
        node.value = 4;
        val alias = node;
        val cached = Cached(3);
        val several = [Cached(5), Cached(6)];
        val back = at (here) {
            show((node == alias) + " " + (node.next == node) + " " + node.lost + " " + node.doubled);
            show(cached.lost + " " + cached.squared + " " + node.cached.lost + " " + node.cached.squared);
            show(several(1).lost + " " + several(1).squared);
            node.value = 5;
            if (node.value == 5) return node;
            null as Node
        };
        show(node.value + " " + back.value + " " + back.doubled + " " + (back == node));

        try {
            at (here) throw new IllegalStateException("from afar");
        } catch (e:IllegalStateException) {
            show(e.getMessage());
        }

        show(finish (Reducible.SumReducer[Long]()) { for (i in 1..10) async offer i; });
    }
}
