// More of Java's habits. Each gets one message, which says what X10 writes.
import x10.util.*;

public class FromJavaDeclarations {
    static class Members {
        static final int SIZE = 10;
        static int made = 0;
        final String name;
        List<String> names;
        Members(int start) {}
        enum Colour { RED, GREEN }
        static { }
        def first(int[] values) {}
        def second(double ratio) {}
        def third(values:Long...) {}
        def <T> fourth(value:T) {}
    }

    static var counter:Long = 0;

    def arrays(n:Long) {
        val a = new int[10];
        val b = new double[n];
        val c = new String[n + 1];
        val d:Rail[Long] = {1, 2, 3};
        counter++;
        grid[n][0] = Double.valueOf("1");
        val e = new ArrayList<>();
    }

    def functions(ratio:Double) {
        val twice = x -> x * 2;
        val add = (a, b) -> a + b;
        val same = (a:Long) -> a;
        val whole = (int) (ratio * 2);
        val size = Math::abs;
        try { } catch (Exception e) { }
        try { } catch (e:Error | Exception) { }
    }

    def library(map:HashMap[String, Long], text:StringBuilder, var k:Long) {
        for (entry in map.entrySet()) text.append(Math.random());
        text.add(Double.valueOf("1"));
        if (k = 2) Collections.sort(k);
        switch (text.result()) { case "a": break; }
    }
}
