import x10.array.*;
public class BlocksFromTable {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)), workers = Long.parse(args(1));
        val image = new Array_2[Double](n, n);
        val shares = new Rail[DenseIterationSpace_1](workers, (w:Long) => BlockingUtils.partitionBlock(1, n - 2, workers, w));
        finish for (share in shares) async for ([row] in share) for (column in 1..(n - 2)) {
            image(row, column) = 1.0; //~ racy: image(row, column) = image(row + 1, column);
        }
    }
}
