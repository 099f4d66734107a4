// A tree whose nodes have lists of children.
import x10.util.ArrayList;

public class ManyChildren {
    static class Node {
        val children = new ArrayList[Node]();
        var size:Long;
    }

    static def build(depth:Long):Node {
        val node = new Node();
        if (depth > 0) for (1..3) node.children.add(build(depth - 1));
        return node;
    }

    static def measure(node:Node):void {
        finish for (child in node.children) async measure(child); //~ racy: for (child in node.children) async measure(child);
        node.size = 1; //~ race
        for (child in node.children) node.size += child.size;
    }

    public static def main(args:Rail[String]) {
        finish measure(build(3));
    }
}
