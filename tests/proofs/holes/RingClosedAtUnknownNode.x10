// expect: data-race
// gives: no-proof
// why: the list is a ring, and the loop goes round it twice.
public class RingClosedAtUnknownNode {
    static class Node { val out = new Rail[Node](1); var v:Long; }
    static def grow(p:Node, k:Long):Node { val c = new Node(); p.out(0) = c; if (k <= 0) return c; return grow(c, k-1); }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val head = new Node();
        grow(head, n).out(0) = head;
        finish { var p:Node = head; for (i in 1..(3*n)) { val q = p; async q.v++; p = p.out(0); } }
    }
}
