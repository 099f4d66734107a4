// places: 3
// output: cycle true, shared true, transient 0, original 1
// output: list 100
// output: home 0, same true, value 42
// output: statics 0 1 2, once 1
// output: custom 12 true
// output: refused
// output: thrown at 2
// output: no such place
// output: local 100 101 102
import x10.io.*;

/** What `at` copies, and what each place has of its own. */
public class Copies {
    static class Node {
        var next:Node;
        var other:Node;
        var value:Long = 1;
        transient var scratch:Long = 9;
    }

    static class Doubling implements CustomSerialization {
        val value:Long;
        val node:Node;
        def this(value:Long, node:Node) { this.value = value; this.node = node; }
        def this(from:Deserializer) { value = from.readAny() as Long; node = from.readAny() as Node; }
        public def serialize(to:Serializer) { to.writeAny(2 * value); to.writeAny(node); }
    }

    static class Rooted implements Unserializable {}

    static val RUNS = new Cell[Long](0);
    static val HOME = visit();

    static def visit():Long {
        RUNS()++;
        return here.id;
    }

    public static def main(Rail[String]) {
        val a = new Node();
        a.next = new Node();
        a.next.next = a;
        a.other = a.next;
        val report = at (Place(1)) {
            a.value = 5;
            "cycle " + (a.next.next == a) + ", shared " + (a.other == a.next) + ", transient " + a.scratch
        };
        Console.OUT.println(report + ", original " + a.value);

        var list:Node = null;
        for (1..100) { val node = new Node(); node.next = list; list = node; }
        val head = list;
        var length:Long = 0;
        for (var node:Node = at (Place(2)) head; node != null; node = node.next) length++;
        Console.OUT.println("list " + length);

        val ref = GlobalRef[Node](a);
        val back = at (Place(1)) { at (ref) { ref().value = 42; } ref };
        Console.OUT.println("home " + back.home.id + ", same " + (back == ref) + ", value " + a.value);

        var statics:String = "statics";
        for (place in Place.places()) statics += " " + (at (place) { finish for (1..4) async { val read = HOME; } HOME });
        Console.OUT.println(statics + ", once " + RUNS());

        val doubling = new Doubling(6, a);
        Console.OUT.println(at (Place(1)) "custom " + doubling.value + " " + (doubling.node == a));

        val rooted = new Rooted();
        try {
            at (Place(1)) Console.OUT.println(rooted);
        } catch (NotSerializableException) {
            Console.OUT.println("refused");
        }
        try {
            at (Place(1)) at (Place(2)) throw new IllegalArgumentException("thrown at " + here.id);
        } catch (e:IllegalArgumentException) {
            Console.OUT.println(here.id == 0 ? e.getMessage() : "lost");
        }
        try {
            at (Place(3)) {}
        } catch (Exception) {
            Console.OUT.println("no such place");
        }

        val handle = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](100 + here.id));
        System.gc();
        var locals:String = "local";
        for (place in Place.places()) locals += " " + (at (place) handle()());
        Console.OUT.println(locals);
    }
}
