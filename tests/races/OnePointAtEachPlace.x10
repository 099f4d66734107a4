// A unique distribution starts one activity at each place.
import x10.regionarray.Dist;
import x10.regionarray.Region;

public class OnePointAtEachPlace {
    public static def main(args:Rail[String]) {
        val counts = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](0));
        finish ateach (p in Dist.makeUnique()) counts()() += 1; //~ racy: finish ateach (p in Dist.makeBlock(Region.make(0, 9))) counts()() += 1;
    }
}
