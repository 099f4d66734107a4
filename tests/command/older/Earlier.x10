import x10.lang.Runtime.Worker;

public class Earlier {
    static val WHOLE = (0..2) * (0..3);
    static val adder = new Reducible[Int]() {
        public def zero() = 0;
        public def apply(a:Int, b:Int) = a + b;
    };

    static class Square {
        def apply(n:Int) = n * n;
    }

    static def show(value:Any) { Console.OUT.print(value + " "); }
    static def sign(n:Int) { if (n < 0) return -1; return 1; }
    static def first(values:Rail[Double]) = values(0);

    public static def main(args:Array[String]) {
        val n = 4;
        for ([i] in n-2..n*2/2-1) show(i);

        val words = new Rail(2, (i:Int) => "w" + i);
        show(words(1).length());
        for (p in words) show(words(p));
        val weights = [0.5, 1.5];
        for ([i] in weights) show(i);

        val part = (0..1) * (0..1);
        show(Dist.makeBlock(part).region.size() + " " + WHOLE.contains(Point.make(2, 4)));
        val row = new Array[Double](3, 2.5);
        show(first(row));

        val direction:Int = sign(-3);
        val count:UInt = 7u;
        show(direction + " " + count + " " + new Square()(5) + " " + new Square().apply(6));
        val lists = new x10.util.HashMap[String, x10.util.ArrayList[Int]]();
        lists.put("a", new x10.util.ArrayList[Int]());
        lists("a")().add(at (PlaceGroup.WORLD(0)) here.id);
        show(lists("a")().toArray().sequence()(0));
        show(finish (adder) { offer 20; offer 22; });
    }
}
