// output: 1
import x10.util.ArrayList;
public class Buckets {
    public static def main(args:Rail[String]) {
        val empty = new ArrayList[Long]();
        val buckets = new Rail[ArrayList[Long]](3, empty);
        finish for (i in 0..2) async buckets(i).add(i);
        Console.OUT.println(buckets(0).size());
    }
}
