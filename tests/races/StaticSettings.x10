// The sizes are statics.

public class StaticSettings {
    static val ROWS = 64;
    static val THREADS = x10.xrx.Runtime.NTHREADS;
    static val table = new Rail[Long](ROWS * ROWS);

    static def work(id:Int) {
        val share = ROWS / THREADS;
        for (row in (id * share)..((id + 1) * share - 1)) { //~ racy: for (row in (id * share)..Math.min(ROWS - 1, (id + 1) * share)) {
            for (column in 0..(ROWS - 1)) table(row * ROWS + column) = id; //~ race
        }
    }

    public static def main(args:Rail[String]) {
        finish for (id in 0n..(THREADS - 1n)) async work(id);
    }
}
