// Words are counted apart and merged atomically.
import x10.util.HashMap;

public class MapEach {
    public static def main(args:Rail[String]) {
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val total = new HashMap[String, Long]();
        finish for (w in 0..(workers - 1)) async {
            val own = new HashMap[String, Long]();
            for (word in args) own.put(word, own.getOrElse(word, 0) + 1);
            for (entry in own.entries()) {
                atomic total.put(entry.getKey(), total.getOrElse(entry.getKey(), 0) + entry.getValue()); //~ racy: total.put(entry.getKey(), entry.getValue());
            }
        }
    }
}
