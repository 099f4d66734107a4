// Measures short inner loops with indirect indices: power iteration on a sparse matrix in compressed rows.

/** size is the number of rows. Each worker owns a block of them, and a finish separates the iterations. */
public class SparseMatVec {
    static val ITERATIONS = 200;

    static final class Matrix {
        val starts:Rail[Long];
        val columns:Rail[Int];
        val values:Rail[Double];

        def this(size:Long) {
            val starts = new Rail[Long](size + 1);
            for (row in 0..(size - 1)) starts(row + 1) = starts(row) + 3 + row * 7 % 11;
            val columns = new Rail[Int](starts(size));
            val values = new Rail[Double](starts(size));
            var state:Long = 20160613;
            for (row in 0..(size - 1)) {
                for (k in starts(row)..(starts(row + 1) - 1)) {
                    state = state * 48271 % 2147483647;
                    columns(k) = ((row + state % 2000) % size) as Int;
                    values(k) = 1.0 / (starts(row + 1) - starts(row));
                }
            }
            this.starts = starts;
            this.columns = columns;
            this.values = values;
        }

        def multiply(x:Rail[Double], y:Rail[Double], lo:Long, hi:Long):void {
            for (row in lo..(hi - 1)) {
                var sum:Double = 0.0;
                for (k in starts(row)..(starts(row + 1) - 1)) sum += values(k) * x(columns(k));
                y(row) = sum;
            }
        }
    }

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 200000;
        val workers = args.size > 1 ? Long.parse(args(1)) : 2;

        val matrix = new Matrix(size);
        val even = new Rail[Double](size, (i:Long) => (i % 100) as Double);
        val odd = new Rail[Double](size);
        for (1..(ITERATIONS / 2)) {
            finish for (w in 0..(workers - 1)) async matrix.multiply(even, odd, size * w / workers, size * (w + 1) / workers);
            finish for (w in 0..(workers - 1)) async matrix.multiply(odd, even, size * w / workers, size * (w + 1) / workers);
        }
        var total:Double = 0.0;
        for (value in even) total += value;
        Console.OUT.println("sum " + (Math.round(total) as Long));
    }
}
