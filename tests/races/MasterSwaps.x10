// The parent swaps the buffers while the workers wait.

public class MasterSwaps {
    static class Grid {
        var old:Rail[Double] = new Rail[Double](10);
        var fresh:Rail[Double] = new Rail[Double](10);
    }

    public static def main(args:Rail[String]) {
        val grid = new Grid();
        clocked finish {
            for (i in 1..8) clocked async for (1..20) {
                grid.fresh(i) = grid.old(i - 1) + grid.old(i + 1); //~ race
                Clock.advanceAll();
                Clock.advanceAll(); //~ racy:
            }
            for (1..20) {
                Clock.advanceAll();
                val spare = grid.old;
                grid.old = grid.fresh;
                grid.fresh = spare;
                Clock.advanceAll(); //~ racy:
            }
        }
    }
}
