// places: 2
// skip: stress
// output: 60 graphs arrived equal
import x10.compiler.TransientInitExpr;
import x10.io.CustomSerialization;
import x10.io.Deserializer;
import x10.io.Serializer;
import x10.util.ArrayList;
import x10.util.HashMap;
import x10.util.HashSet;
import x10.util.Pair;
import x10.util.Random;
import x10.util.StringBuilder;

/** Seeded graphs of collections and objects, with cycles through what they hash on, must survive a copy. */
public class RandomGraphs {
    /** The collections come first, so a copy reaches them before the fields below. */
    static abstract class Node {
        val set = new HashSet[Node]();
        val map = new HashMap[Node, Node]();
        val pairs = new HashMap[Pair[Node, Long], HashSet[Node]]();
        val list = new ArrayList[Node]();
        var number:Long;
    }

    static class ByIdentity extends Node {}

    static class ByNumber extends Node {
        public def hashCode():Int = number as Int;
        public def equals(other:Any):Boolean = other instanceof ByNumber && (other as Node).number == number;
    }

    static class ByName extends Node {
        val name:String;
        def this(name:String) { this.name = name; }
        public def hashCode():Int = name.hashCode();
        public def equals(other:Any):Boolean = other instanceof ByName && name.equals((other as ByName).name);
    }

    static class ByTransient extends Node {
        @TransientInitExpr(square()) transient var squared:Long;
        def square():Long = number * number;
        public def hashCode():Int = squared as Int;
        public def equals(other:Any):Boolean = other instanceof ByTransient && (other as ByTransient).squared == squared;
    }

    static class BySet extends Node {
        val tags = new HashSet[Long]();
        public def hashCode():Int = tags.iterator().next() as Int;
        public def equals(other:Any):Boolean = other instanceof BySet && tags.containsAll((other as BySet).tags);
    }

    /** A constructor that has read a whole cycle can use it at once. */
    static class Wrapper implements CustomSerialization {
        val nodes:Rail[Node];
        val description:String;
        def this(nodes:Rail[Node]) { this.nodes = nodes; description = null; }
        def this(from:Deserializer) {
            val read = from.readAny() as Rail[Node];
            nodes = read;
            description = describe(read);
        }
        public def serialize(to:Serializer):void { to.writeAny(nodes); }
    }

    static def node(number:Long, kind:Long):Node {
        val made:Node = kind == 0 ? new ByIdentity() as Node : kind == 1 ? new ByNumber() as Node
            : kind == 2 ? new ByName("node " + number) as Node : kind == 3 ? new ByTransient() as Node : new BySet() as Node;
        made.number = number;
        if (made instanceof ByTransient) (made as ByTransient).squared = number * number;
        if (made instanceof BySet) (made as BySet).tags.add(number);
        return made;
    }

    static def graph(seed:Long):Rail[Node] {
        val random = new Random(seed);
        val nodes = new Rail[Node](1 + random.nextLong(9), (i:Long) => node(i + 1, random.nextLong(5)));
        val any = () => nodes(random.nextLong(nodes.size));
        for (1..random.nextLong(40)) {
            val kind = random.nextLong(4);
            if (kind == 0) any().set.add(any());
            if (kind == 1) any().map.put(any(), any());
            if (kind == 2) any().pairs.put(Pair[Node, Long](any(), 7), any().set);
            if (kind == 3) any().list.add(any());
        }
        return nodes;
    }

    /** What each collection gives by iteration, and what it finds by hash. */
    static def describe(nodes:Rail[Node]):String {
        val text = new StringBuilder();
        for (one in nodes) {
            text.add("\n" + one.number + ":");
            for (member in one.set) text.add(" s" + member.number);
            for (entry in one.map.entries()) text.add(" m" + entry.getKey().number + "=" + entry.getValue().number);
            for (member in one.list) text.add(" l" + member.number + (member == nodes(member.number - 1)));
            for (other in nodes) {
                val shared = one.pairs.get(Pair[Node, Long](other, 7));
                text.add(" " + one.set.contains(other) + one.map.containsKey(other));
                if (shared != null) text.add("" + shared.size() + shared.contains(one));
            }
        }
        return text.result();
    }

    public static def main(Rail[String]) {
        for (seed in 1..60) {
            val nodes = graph(seed);
            val wrapper = new Wrapper(nodes);
            val serializer = new Serializer();
            serializer.writeAny(nodes);
            val copies = [
                at (here) describe(nodes),
                at (Place(1)) describe(nodes),
                describe(at (Place(1)) nodes),
                at (Place(1)) wrapper.description,
                describe(new Deserializer(serializer.toRail()).readAny() as Rail[Node])
            ];
            for (copy in copies) {
                if (!copy.equals(describe(nodes))) throw new Exception("seed " + seed + describe(nodes) + "\nbecame" + copy);
            }
        }
        Console.OUT.println("60 graphs arrived equal");
    }
}
