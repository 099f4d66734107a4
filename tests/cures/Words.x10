// output: 2
import x10.util.HashMap;
public class Words {
    public static def main(args:Rail[String]) {
        val words = ["a", "b", "a"];
        val counts = new HashMap[String, Long]();
        finish for (w in words) async {
            val old = counts.getOrElse(w, 0);
            counts.put(w, old + 1);
        }
        Console.OUT.println(counts.get("a"));
    }
}
