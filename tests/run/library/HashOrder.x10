// flags: --define X10_HASH_ORDER
// output: east north south west
// output: 19 4 21 6 10 27 12 16 1 3 7 24 9 13 30 15
// output: 55 5
// output: 1 2 3
import x10.util.HashMap;
import x10.util.HashSet;

public class HashOrder {
    static def show[T](keys:Iterable[T]) {
        var line:String = "";
        for (key in keys) line += key + " ";
        Console.OUT.println(line.trim());
    }

    /** A copy of its set is made while the set's own member is unfinished. */
    static class Member {
        val club = new HashSet[Member]();
        val name:String;
        def this(name:String) { this.name = name; }
        public def hashCode():Int = name.hashCode();
        public def toString():String = name;
    }

    public static def main(args:Rail[String]) {
        val winds = new HashMap[String, Long]();
        for (wind in ["north", "south", "east", "west"]) winds.put(wind, 0);
        show(winds.keySet());

        val numbers = new HashSet[Long]();
        for (i in 0..10) { numbers.add(3 * i); numbers.add(3 * i + 1); }
        for (n in [0, 18, 22, 25, 28, 31, 4]) numbers.remove(n);
        numbers.add(4);
        show(numbers);
        Console.OUT.println(Point.make(3, 4).hashCode() + " " + (2..7).hashCode());

        val founder = new Member("3");
        for (member in [founder, new Member("2"), new Member("1")]) founder.club.add(member);
        at (here) show(founder.club);
    }
}
