// Each bucket is a list of its own.
import x10.util.ArrayList;

public class Buckets {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val buckets = new Rail[ArrayList[Long]](4, (Long) => new ArrayList[Long]());
        finish for (b in 0..3) async for (i in 0..(n - 1)) {
            if (i % 4 == b) buckets(b).add(i); //~ racy: if (i % 4 == b) buckets(i % 3).add(i);
        }
    }
}
