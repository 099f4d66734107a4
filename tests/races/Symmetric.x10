// Each activity fills a row and the matching column of a triangle.

public class Symmetric {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val d = new Rail[Rail[Double]](n);
        for (i in 0..(n - 1)) d(i) = new Rail[Double](n);
        finish for (i in 0..(n - 1)) async for (j in 0..i) { //~ racy: finish for (i in 0..(n - 1)) async for (j in 0..(n - 1)) {
            d(i)(j) = i - j; //~ race
            d(j)(i) = i - j;
        }
    }
}
