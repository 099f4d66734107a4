// `ateach` visits every point once.
import x10.regionarray.Dist;
import x10.regionarray.DistArray;
import x10.regionarray.Region;

public class EachPointAtItsPlace {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = DistArray.make[Long](Dist.makeBlock(Region.make(0, n - 1)));
        val total = GlobalRef(new Cell[Long](0));
        finish ateach (p in a.dist) {
            a(p) = p(0);
            val value = a(p);
            at (total) atomic total()() += value; //~ racy: at (total) total()() += value;
        }
    }
}
