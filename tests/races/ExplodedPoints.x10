// One activity for each point of an array.
import x10.array.Array_2;

public class ExplodedPoints {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val m = new Array_2[Long](n, n);
        finish for ([i, j] in m.indices()) async m(i, j) = i * j; //~ racy: finish for ([i, j] in m.indices()) async m(i, 0) += j;
    }
}
