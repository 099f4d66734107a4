// flags: --allow race
// Faulty: the call inside atomic asks for the parallel branch.
public class FlagChoosesParallel {
    static def clear(cells:Rail[Long], parallel:Boolean) {
        if (parallel) finish for (i in cells.range()) async cells(i) = 0;
        else cells.clear();
    }

    public static def main(args:Rail[String]) {
        val cells = new Rail[Long](100);
        atomic clear(cells, true);
    }
}
