import x10.util.HashMap;
import x10.util.Box;
import x10.util.concurrent.atomic.AtomicInteger;

public class Boxes {
    static def show(value:Any) { Console.OUT.print(value + " "); }
    static def squares(n:Int, init:(Int)=>Int):Rail[Int](n) = new Rail[Int](n, init);
    static def halve(n:UInt):UInt = n == 0u ? 0u : n / 2 - 1;

    static def fib(n:Int) {
        if (n <= 2) return 1;
        val before:Int = fib(n - 1);
        return before + fib(n - 2);
    }

    static def positive(x:Double) { if (x < 0) return 0; return x; }

    static def wrap(n:Int) {
        val last = n - 1;
        return n > 3 ? n : last;
    }

    public static def main(args:Array[String]) {
        val ages = new HashMap[String, Int]();
        ages.put("oak", 90);
        ages.put("seed", 0);
        val trees = ["oak", "seed", "elm"];
        for ([i]in 0..2) {
            val age = ages.get(trees(i));
            show(age == null ? -1 : age.value);
        }
        var found:Box[Int] = ages.get("oak");
        show(found());

        val values = squares(4, (i:Int) => i * i);
        val copy = new Rail[Int](4);
        Array.copy(values, copy);
        show(copy.reduce(Int.+, 0) + " " + copy.reduce(Math.max.(Int, Int), 0));
        val pair:Array[Double] = new Array[Double][1, 2 + 0.5];
        show(pair(0) + pair(1));
        show(halve(1u) + " " + fib(10) + " " + new AtomicInteger(3).incrementAndGet());
        val grid = new Array[Region(1)][0..2, 1..4] as Region(2);
        val odd:Rail[Int] = new Rail(3, (i:Int) => 2 * i + 1);
        show(grid.size() + " " + Dist.makeBlock([0..1, 0..2]).region.size() + " " + odd(2));
        val halves = (i:Long) => { return i < 1 ? 0.5f : 0; };
        val count:Int = wrap(3);
        val share:Double = count > 5 ? 0.25 : count;
        val rest = count > 5 ? share : 1;
        show(new Rail[Float](2, halves) + " " + (positive(-1.5) + share / 4 + rest / 4));
        for (level in 1..Depth.of(8)) show(level);
    }
}
