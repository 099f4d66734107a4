import x10.regionarray.*;
import x10.util.HashSet;
import x10.util.Random;

/** What Facts states for Grid, Plane, PolyRegion and SparsePlaceGroup, and the blocks of a LongRange. */
public class Spaces {
    static def require(holds:Boolean) { if (!holds) throw new Exception("the model is wrong"); }

    static def giveEachPointOnce(region:Region) {
        val byIterator = new HashSet[String](), byLoops = new HashSet[String](), offsets = new HashSet[Long]();
        val points = region.iterator();
        while (points.hasNext()) require(byIterator.add(points.next().toString()));
        for (point in region) require(byLoops.add(point.toString()));
        val box = region.isEmpty() ? region : region.boundingBox();
        for (point in box) require(offsets.add(box.indexOf(point)));
    }

    public static def main(Rail[String]) {
        val random = new Random(5);
        for (1..60) {
            val side = () => { val min = random.nextLong(7) - 3; min..(min + random.nextLong(4) - 1) };
            giveEachPointOnce(Region.make(new Rail[LongRange](1 + random.nextLong(4), (Long) => side())));
            giveEachPointOnce(Region.makeBanded(1 + random.nextLong(5), 1 + random.nextLong(3), 1 + random.nextLong(3)));

            val range = side(), parts = 1 + random.nextLong(5), size = Math.max(0, range.max - range.min + 1);
            val start = (index:Long) => range.min + index * (size / parts) + Math.min(index, size % parts);
            for (index in 0..(parts - 1)) require(range.block(index, parts) == start(index)..(start(index + 1) - 1));
            for (index in -2..(parts + 2)) require(range.block(index, parts).max + 1 == range.block(index + 1, parts).min);
        }

        var refused:Long = 0;
        try { new SparsePlaceGroup([Place(1), Place(0), Place(1)]); } catch (IllegalArgumentException) { refused++; }
        require(refused == 1);
        Console.OUT.println("held");
    }
}
