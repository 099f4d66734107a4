// The rows of a triangle lie end to end.

public class PackedTriangle {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val packed = new Rail[Double](n * (n + 1) / 2);
        finish for (i in 0..(n - 1)) async for (j in 0..i) {
            packed(i * (i + 1) / 2 + j) = i * j; //~ racy: packed(i * (i - 1) / 2 + j) = i * j;
        }
    }
}
