// A getter that fills a cache is a write.

public class LazyField {
    static class Circle(radius:Double) {
        private var cached:Double = -1.0;

        def area():Double {
            if (cached < 0.0) cached = Math.PI * radius * radius; //~ race
            return cached;
        }
    }

    public static def main(args:Rail[String]) {
        val circles = new Rail[Circle](4, (i:Long) => new Circle(i));
        finish for (i in 0..3) async Console.OUT.println(circles(i).area()); //~ racy: finish for (i in 0..3) async Console.OUT.println(circles(i / 2).area());
    }
}
