// One activity for each node of a list.

public class LinkedList {
    static class Node {
        var value:Long;
        var next:Node;
    }

    public static def main(args:Rail[String]) {
        var head:Node = null;
        for (i in 1..10) {
            val node = new Node();
            node.next = head;
            head = node;
        }
        finish for (var cursor:Node = head; cursor != null; cursor = cursor.next) {
            val node = cursor;
            async node.value++; //~ racy: async if (node.next != null) node.value += node.next.value;
        }
    }
}
