// flags: --allow race
// Clean: both traversals go forwards.
import x10.util.concurrent.Lock;

public class HandOverHandFixed {
    static class Node {
        val guard = new Lock();
        var next:Node = null;
        var previous:Node = null;
    }

    static def walk(start:Node, forwards:Boolean) {
        var node:Node = start;
        node.guard.lock();
        while (true) {
            val other = forwards ? node.next : node.previous;
            if (other == null) break;
            other.guard.lock();
            node.guard.unlock();
            node = other;
        }
        node.guard.unlock();
    }

    public static def main(args:Rail[String]) {
        val a = new Node(), b = new Node(), c = new Node();
        a.next = b; b.next = c; c.previous = b; b.previous = a;
        finish {
            async walk(a, true);
            async walk(a, true);
        }
    }
}
