// places: 2
// output: 2
import x10.util.ArrayList;
public class Gather {
    public static def main(args:Rail[String]) {
        val list = new ArrayList[Long]();
        finish for (p in Place.places()) async at (p) {
            val mine = here.id * 2;
            list.add(mine);
        }
        Console.OUT.println(list.size());
    }
}
