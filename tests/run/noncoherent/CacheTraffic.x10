import x10.util.ArrayList;
import x10.util.StringBuilder;

/** Bulk copies, strings, statics and garbage all pass through the cache, and give the coherent result. */
public class CacheTraffic {
    static struct Mixed(flag:Byte, name:String, weight:Float) {}

    static final class Node(value:Long, next:Node) {}

    static val SQUARES = new Rail[Long](500, (i:Long) => i * i);

    static def overlappingCopies():Long {
        val bytes = new Rail[Byte](9000, (i:Long) => (i % 101) as Byte);
        Rail.copy(bytes, 3, bytes, 10, 7001);
        Rail.copy(bytes, 2000, bytes, 1, 5003);
        bytes.clear(8001, 77);
        var sum:Long = 0;
        for (i in bytes.range()) sum += (i + 1) * bytes(i);
        return sum;
    }

    /** Until the release, only this core's buffer and cache refer to the new objects. */
    static def survivors(worker:Long):Long {
        val mixed = new ArrayList[Mixed]();
        var list:Node = null;
        for (i in 1..300) {
            mixed.add(Mixed(i as Byte, "n" + i, 0.5f));
            list = new Node(SQUARES(i + worker), list);
            if (i % 100 == 0) System.gc();
        }
        var sum:Long = 0;
        for (item in mixed) sum += item.name.length() + item.flag;
        for (var node:Node = list; node != null; node = node.next) sum += node.value;
        return sum;
    }

    public static def main(args:Rail[String]) {
        val sums = new Rail[Long](4);
        val shared = new Rail[Short](4001);
        val text = new StringBuilder();
        clocked finish for (worker in 0..3) clocked async {
            for (var i:Long = worker; i < shared.size; i += 4) shared(i) = (i % 1000) as Short;
            Clock.advanceAll();
            for (value in shared) sums(worker) += value;
            sums(worker) += survivors(worker);
            atomic text.add("x");
        }
        Console.OUT.println(overlappingCopies());
        Console.OUT.println(sums(0) + " " + sums(1) + " " + sums(2) + " " + sums(3) + " " + text.result());
    }
}
