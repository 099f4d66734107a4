// The same, with a region.
import x10.regionarray.Array;
import x10.regionarray.Region;

public class RegionPoints {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val region = Region.make(1..n, 1..n);
        val m = new Array[Long](region);
        finish for ([i, j] in region) async m(i, j) = i * j; //~ racy: finish for ([i, j] in region) async m(i, 1) += j;
    }
}
