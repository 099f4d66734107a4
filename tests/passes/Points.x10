// A loop over a region makes no point, and its fast copy has only the load and the store.
import x10.regionarray.Array;
import x10.regionarray.Region;

public class Points {
    @x10.compiler.NoInline static def subject(a:Array[Double]) {
        for ([i, j] in a.region) a(i, j) *= 2.0;
    }

    public static def main(args:Rail[String]) { subject(new Array[Double](Region.make(0..args.size, 0..3))); }
}
