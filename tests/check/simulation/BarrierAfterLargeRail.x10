import x10.util.*;
import x10.util.concurrent.*;

public class BarrierAfterLargeRail {
    public static def main(args:Rail[String]) {
        val workers = 4;
        val barrier = new SPMDBarrier((workers + 1) as Int);
        val grid = new Rail[Double](400000);
        for (i in grid.range()) grid(i) = Math.sin(i as Double);
        finish for (w in 0..(workers - 1)) async {
            barrier.register();
            for (t in 1..3) barrier.advance();
        }
    }
}
