// expect: data-race
// gives: no-proof
// why: both activities visit t.kids(1).
public class ChildIndexOfInnerLoop {
    static class Node { val kids = new Rail[Node](3); var v:Long; }
    static def build(d:Long):Node { if (d == 0) return null; val t = new Node(); for (i in 0..2) t.kids(i) = build(d-1); return t; }
    static def visit(t:Node) { if (t == null) return; t.v++; finish for (i in 0..1) async { for (j in 0..1) visit(t.kids(i+j)); } }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        visit(build(n));
    }
}
