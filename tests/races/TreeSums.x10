// A node's sum is taken after its children's.

public class TreeSums {
    static class Node {
        var left:Node;
        var right:Node;
        var sum:Long = 1;

        def this(depth:Long) {
            if (depth > 0) {
                left = new Node(depth - 1);
                right = new Node(depth - 1);
            }
        }

        def total():void {
            if (left == null) return;
            finish { //~ racy: {
                async left.total();
                right.total();
            }
            sum += left.sum + right.sum; //~ race
        }
    }

    public static def main(args:Rail[String]) {
        finish new Node(4).total();
    }
}
