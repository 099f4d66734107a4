import x10.util.*;

// AbstractContainer, AbstractCollection and MapSet are tried through the classes that extend them.
public class Collections {
    static def require(holds:Boolean) { if (!holds) throw new Exception("the model is wrong"); }

    // Objects that are made from each other share no insides, so changing them at once is no race.
    static def apart[T](seed:Long, one:T, other:T, change:(T, Random)=>void) {
        finish for (each in [one, other]) async {
            val random = new Random(seed);
            for (1..40) change(each, random);
        }
    }

    static def changeList(list:ArrayList[Long], random:Random) {
        val n = random.nextLong(20);
        if (n < list.size()) list.removeAt(n); else if (n % 2 == 0) list.add(n); else list.addBefore(0, n);
    }

    static def shareNothing(seed:Long) {
        val list = new Stack[Long]();
        for (i in 1..seed) list.push(i);
        val joined = new ArrayList[Long]();
        joined.addAll(list);
        for (other in [list.clone(), list.subList(0, seed - 1) as ArrayList[Long], joined]) {
            apart[ArrayList[Long]](seed, list, other, (l:ArrayList[Long], r:Random) => { changeList(l, r); });
            while (list.size() < seed) list.push(0);
        }
        val set = new HashSet[Long]();
        set.addAll(list);
        apart[HashSet[Long]](seed, set, set.clone() as HashSet[Long], (s:HashSet[Long], r:Random) => { s.add(r.nextLong(99)); s.remove(r.nextLong(99)); });
        apart[HashMap[Long,Long]](seed, new HashMap[Long,Long](), new HashMap[Long,Long](), (m:HashMap[Long,Long], r:Random) => { m.put(r.nextLong(99), 1); m.remove(r.nextLong(99)); });
        apart[StringBuilder](seed, new StringBuilder(), new StringBuilder(), (b:StringBuilder, r:Random) => { b.add(r.nextLong()); });
        apart[RailBuilder[Long]](seed, new RailBuilder[Long](), new RailBuilder[Long](), (b:RailBuilder[Long], r:Random) => { b.add(r.nextLong()); });
        val generator = new Random(seed);
        apart[Random](seed, generator, generator.split(), (g:Random, Random) => { g.nextDouble(); });
    }

    static def keepElements(seed:Long) {
        val random = new Random(seed);
        val rail = new GrowableRail[Long](random.nextLong(4));
        for (i in 0..39) {
            rail.add(i);
            rail.grow(random.nextLong(64));
            require(rail.size() == i + 1 && rail.capacity() > i);
            for (k in 0..i) require(rail(k) == k);
        }
    }

    // What is given is there once more, and what is taken once less.
    static def handOver(seed:Long) {
        val random = new Random(seed), list = new ArrayList[Long](), rail = new GrowableRail[Long]();
        val inList = new Rail[Long](40), inRail = new Rail[Long](40);
        for (i in 0..39) {
            list.add(i); inList(i)++;
            rail.add(i); inRail(i)++;
            if (random.nextBoolean()) inList(random.nextBoolean() ? list.removeLast() : list.removeAt(random.nextLong(list.size())))--;
            if (random.nextBoolean()) inRail(rail.removeLast())--;
        }
        for (i in list) inList(i)--;
        for (i in rail.toRail()) inRail(i)--;
        for (i in 0..39) require(inList(i) == 0 && inRail(i) == 0);
    }

    // Custom serialization copies what the default would.
    static def copyAll(seed:Long) {
        val map = new HashMap[Long,Cell[Long]]();
        for (i in 1..seed) map.put(i, new Cell[Long](i * i));
        at (here) {
            require(map.size() == seed);
            for (i in 1..seed) { require(map(i)() == i * i); map(i)() = 0; }
        }
        require(map(1)() == 1);
    }

    public static def main(Rail[String]) {
        for (seed in 1..12) { shareNothing(seed); keepElements(seed); handOver(seed); copyAll(seed); }
        Console.OUT.println("held");
    }
}
