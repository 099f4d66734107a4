// expect: data-race
// gives: no-proof
// why: for n > 2 the list is a ring, and the loop goes round it twice.
public class RingClosedByChoice {
    static class Node { val out = new Rail[Node](1); var v:Long; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val head = new Node(); var tail:Node = head;
        for (i in 1..n) { val c = new Node(); tail.out(0) = c; tail = c; }
        tail.out(0) = n > 2 ? head : null;
        finish { var p:Node = head; for (i in 1..(3*n)) { val q = p; async q.v++; p = p.out(0); } }
    }
}
