// flags: --allow race
// Faulty: the parent waits while it holds the clocks of a list.
import x10.util.ArrayList;

public class ClocksInGrowingList {
    public static def main(args:Rail[String]) {
        finish {
            val clocks = new ArrayList[Clock]();
            for (i in 1..20) {
                val c = Clock.make();
                clocks.add(c);
                async clocked(c) c.advance();
            }
        }
    }
}
