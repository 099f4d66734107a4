import x10.util.*;

public class Collections {
    static def show(value:Any) { Console.OUT.println(value); }

    /** Random puts and removals, against a rail that holds the same map. */
    static def mapAgreesWithRail():Boolean {
        val random = new Random(7);
        val map = new HashMap[Long, Long]();
        val model = new Rail[Long](64);
        for (step in 1..2000) {
            val key = random.nextLong(64);
            val removing = random.nextBoolean();
            if ((removing ? map.remove(key << 32) : map.put(key << 32, step)) != model(key)) return false;
            model(key) = removing ? 0 : step;
        }
        var sum:Long = 0;
        for (entry in map.entries()) sum += entry.getValue();
        return sum == RailUtils.reduce(model, (a:Long, b:Long) => a + b, 0);
    }

    static def sortIsStable():Boolean {
        val random = new Random(8);
        val pairs = new Rail[Pair[Long, Long]](200, (i:Long) => Pair[Long, Long](random.nextLong(10), i));
        RailUtils.sort(pairs, (a:Pair[Long, Long], b:Pair[Long, Long]) => a.first.compareTo(b.first));
        for (i in 1..199) {
            if (pairs(i - 1).first * 200 + pairs(i - 1).second >= pairs(i).first * 200 + pairs(i).second) return false;
        }
        return true;
    }

    public static def main(args:Rail[String]) {
        val list = new ArrayList[Long]();
        for (i in 1..12) list.add(i * 7 % 13);
        show(list);
        list.removeAllWhere((x:Long) => x % 2 == 0);
        list.sort();
        list.addBefore(0, 0);
        show(list + " " + list.binarySearch(7) + " " + list.binarySearch(8) + " " + list.subList(1, 3));
        val cursor = list.iterator();
        while (cursor.hasNext()) {
            if (cursor.next() % 3 == 0) cursor.remove();
        }
        list.reverse();
        show(list + " " + list.indexOf(5) + " " + list.contains(3));
        try {
            list(4);
        } catch (e:ArrayIndexOutOfBoundsException) {
            show(e);
        }

        val stack = new Stack[String]();
        for (word in "a b c d".split(" ")) stack.push(word);
        show(stack.search("c") + " " + stack.pop(2) + " " + stack.peek());

        val ages = new HashMap[String, Long]();
        ages("bo") = 3;
        ages("al") = 5;
        ages("cy") = 7;
        ages.remove("al");
        for (entry in ages.entries()) entry.setValue(entry.getValue() + 1);
        at (here) for (key in ages.keySet()) show(key + " " + ages(key));
        show(ages.get("al") + " " + ages.getOrElse("al", -1) + " " + ages.size());

        val set = new HashSet[Point]();
        show(set.add(Point.make(1, 2)) + " " + set.add(Point.make(1, 2)) + " " + set.clone().contains([1, 2] as Point));
        show(mapAgreesWithRail() + " " + sortIsStable());
        show((1..10).split(3) + " " + RailUtils.scan([1, 2, 3], (a:Long, b:Long) => a + b, 0));

        val random = new Random(42);
        show(random.nextLong() + " " + random.nextInt() + " " + random.nextInt(10n) + " " + random.nextDouble());
        show(random.split().nextLong(1000) + " " + random.nextFloat());

        val options = new OptionsParser("-qv --size=0x10 -r -2.5 -z rest".split(" "),
            [Option("q", "quiet", "say less"), Option("v", "verbose", "say more"), Option("h", null, "help")],
            [Option("n", "size", "how many"), Option("r", "rate", "how fast")]);
        show(options("-q") + " " + options("verbose") + " " + options("-h") + " " + options("-n", 1) + " " + options("--rate", 0.0));
        show(options.filteredArgs() + " " + options.getTail());
        Console.OUT.print(options.usage("Usage:"));
    }
}
