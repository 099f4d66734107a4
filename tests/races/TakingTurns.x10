// Activities go in the order of their numbers.
import x10.util.StringBuilder;

public class TakingTurns {
    public static def main(args:Rail[String]) {
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val log = new StringBuilder();
        var turn:Long = 0;
        finish for (w in 0..(workers - 1)) async {
            when (turn == w) {} //~ racy: when (turn <= w) {}
            log.add(w); //~ race
            atomic turn = w + 1;
        }
    }
}
