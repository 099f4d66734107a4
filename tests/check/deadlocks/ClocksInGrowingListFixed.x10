// flags: --allow race
// Clean: the parent drops each clock of the list.
import x10.util.ArrayList;

public class ClocksInGrowingListFixed {
    public static def main(args:Rail[String]) {
        finish {
            val clocks = new ArrayList[Clock]();
            for (i in 1..20) {
                val c = Clock.make();
                clocks.add(c);
                async clocked(c) c.advance();
            }
            for (c in clocks) c.drop();
        }
    }
}
