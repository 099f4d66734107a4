// flags: --allow race
// Faulty: the list holds one clock twice.
import x10.util.ArrayList;

public class ListOfClocks {
    public static def main(args:Rail[String]) {
        val clocks = new ArrayList[Clock]();
        val first = Clock.make();
        clocks.add(first);
        clocks.add(first);
        for (c in clocks) c.drop();
    }
}
