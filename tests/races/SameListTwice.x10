// A map holds one list under two keys.
import x10.util.ArrayList;
import x10.util.HashMap;

public class SameListTwice {
    public static def main(args:Rail[String]) {
        val lists = new HashMap[Long, ArrayList[Long]]();
        val first = new ArrayList[Long]();
        lists.put(0, first);
        lists.put(1, first);
        finish for (k in 0..1) async atomic lists.get(k).add(k); //~ racy: finish for (k in 0..1) async lists.get(k).add(k);
    }
}
