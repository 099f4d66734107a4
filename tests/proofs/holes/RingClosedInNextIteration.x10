// expect: data-race
// gives: no-proof
// why: the first iteration links `c` to `head`, the second links `head` to that `c`, and the walk goes round the ring.
public class RingClosedInNextIteration {
    static class Node { var next:Node; var v:Long; }
    public static def main(args:Rail[String]) {
        val head = new Node();
        var last:Node = null;
        var spare:Node = head;
        for (i in 0..(1 + args.size)) { head.next = last; val c = new Node(); c.next = spare; spare = null; last = c; }
        finish { var p:Node = head; for (i in 1..6) { val q = p; async q.v++; p = p.next; } }
    }
}
