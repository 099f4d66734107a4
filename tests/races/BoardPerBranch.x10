// Each branch of a search gets its own copy of the board.
import x10.util.concurrent.AtomicLong;

public class BoardPerBranch {
    static val solutions = new AtomicLong(0);

    static def place(board:Rail[Long], row:Long) {
        if (row == board.size) {
            solutions.incrementAndGet();
            return;
        }
        for (column in 0..(board.size - 1)) async {
            val own = new Rail[Long](board); //~ racy: val own = board;
            own(row) = column; //~ race
            var safe:Boolean = true;
            for (r in 0..(row - 1)) if (own(r) == column) safe = false;
            if (safe) place(own, row + 1);
        }
    }

    public static def main(args:Rail[String]) {
        finish place(new Rail[Long](6), 0);
    }
}
