// expect: data-race
// gives: no-proof
// why: a node is both the l and the r of its parent, so v races.
public class ReturnedAndStored {
    static class Node { var l:Node; var r:Node; var v:Long; }
    static def build(up:Node, d:Long):Node { if (d == 0) return null; val t = new Node(); up.r = d > 1 ? t : null; t.l = build(t, d-1); return t; }
    static def visit(t:Node) { if (t == null) return; t.v++; finish { async visit(t.l); visit(t.r); } }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        visit(build(new Node(), n));
    }
}
