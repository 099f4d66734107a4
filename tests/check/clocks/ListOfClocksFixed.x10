// flags: --allow race
// Clean: the list holds two clocks.
import x10.util.ArrayList;

public class ListOfClocksFixed {
    public static def main(args:Rail[String]) {
        val clocks = new ArrayList[Clock]();
        val first = Clock.make();
        clocks.add(first);
        clocks.add(Clock.make());
        for (c in clocks) c.drop();
    }
}
