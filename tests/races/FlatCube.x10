// Three indices into one rail.

public class FlatCube {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val ny = n + 1;
        val nz = args.size > 1 ? Long.parse(args(1)) : 5;
        val u = new Rail[Double](n * ny * nz);
        finish for (x in 0..(n - 1)) for (y in 0..(ny - 1)) async {
            for (z in 0..(nz - 1)) u((x * ny + y) * nz + z) = 1.0; //~ racy: for (z in 0..(nz - 1)) u((x * n + y) * nz + z) = 1.0;
        }
    }
}
