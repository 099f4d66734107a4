import x10.util.*;
import x10.util.concurrent.*;

public class PillsAfterParsing {
    static class Queue {
        val items = new ArrayList[String]();
        def put(s:String) { atomic items.add(s); }
        def take():String { when (!items.isEmpty()) return items.removeFirst(); }
    }
    public static def main(args:Rail[String]) {
        val lines = "a,1;b,2;c,3; d,4".split(";");
        val q = new Queue();
        finish {
            for (w in 1..3) async { for (var l:String = q.take(); l != null; l = q.take()) { val f = l.trim().split(","); if (Double.parse(f(1)) > 2.0 && f(0).startsWith("c")) Console.OUT.printf("%s\n", f(0)); } }
            for (l in lines) q.put(l);
            q.put(null);
        }
    }
}
