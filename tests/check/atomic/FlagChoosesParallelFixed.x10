// flags: --allow race
// Clean: the call inside atomic asks for the sequential one.
public class FlagChoosesParallelFixed {
    static def clear(cells:Rail[Long], parallel:Boolean) {
        if (parallel) finish for (i in cells.range()) async cells(i) = 0;
        else cells.clear();
    }

    public static def main(args:Rail[String]) {
        val cells = new Rail[Long](100);
        atomic clear(cells, false);
        clear(cells, true);
    }
}
