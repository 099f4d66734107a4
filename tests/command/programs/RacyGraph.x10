/** Activities publish objects, rails, strings and boxes to each other with no synchronization. */
public class RacyGraph {
    static class Node {
        var next:Node;
        var payload:Any;
        def this(next:Node, payload:Any) { this.next = next; this.payload = payload; }
    }

    static def payload(kind:Long):Any =
        kind % 3 == 0 ? ("text " + kind) as Any : kind % 3 == 1 ? new Rail[Long](kind % 40, kind) as Any : kind as Any;

    static def weigh(node:Node):Long {
        val held = node.payload;
        if (held instanceof Rail[Long]) return (held as Rail[Long]).size;
        return held == null ? 0 : held.toString().length() as Long;
    }

    public static def main(args:Rail[String]) {
        val slots = new Rail[Node](16);
        val weights = new Rail[Long](4);
        finish for (id in 0..3) async for (round in 1..300) {
            val seen = slots((round * 7 + id) % 16);
            if (seen != null) {
                weights(id) += weigh(seen);
                val next = seen.next;
                if (next != null) weights(id) += weigh(next);
                seen.next = null;
            }
            slots((round * 3 + id * 5) % 16) = new Node(seen, payload(round + id));
            if (round % 16 == id) System.sleep(0);
            if (round % 50 == id) atomic weights(id)++;
        }
        Console.OUT.println("done");
    }
}
