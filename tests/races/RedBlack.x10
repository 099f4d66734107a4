// One colour of a chessboard at a time.
import x10.array.Array_2;

public class RedBlack {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val u = new Array_2[Double](n + 2, n + 2);
        for (colour in 0..1) finish for (i in 1..n) async for (j in 1..n) {
            if ((i + j) % 2 != colour) continue; //~ racy: if (j % 2 != colour) continue;
            u(i, j) = (u(i - 1, j) + u(i + 1, j) + u(i, j - 1) + u(i, j + 1)) / 4.0; //~ race
        }
    }
}
