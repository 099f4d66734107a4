// places: 4
import x10.regionarray.*;
import x10.util.Random;

public class Regions {
    static def show(value:Any) { Console.OUT.println(value); }

    /** Cuts a box with random half-spaces, and compares the result with a test of every point. */
    static def polyhedraAgreeWithFilter():Boolean {
        val random = new Random(3);
        val box = Region.make(-2..2, -2..2, 0..2);
        for (trial in 1..12) {
            val a = Point.make(3, (Long) => random.nextLong(7) - 3);
            val b = Point.make(3, (Long) => random.nextLong(7) - 3);
            val cut = box && Region.makeHalfspace(a, -1) && Region.makeHalfspace(b, 1);
            val points = cut.iterator();
            var count:Long = 0;
            for (p[i, j, k] in box) {
                val inside = a(0) * i + a(1) * j + a(2) * k <= 1 && b(0) * i + b(1) * j + b(2) * k <= -1;
                if (inside != cut.contains(p) || (inside && !points.next().equals(p))) return false;
                if (inside) count++;
            }
            if (points.hasNext() || cut.size() != count || !box.contains(cut)) return false;
        }
        return true;
    }

    public static def main(args:Rail[String]) {
        val r = Region.make(1..3, 0..4);
        show(r + " " + r.size() + " " + (r && Region.make(3..9, 4..9)) + " " + (r && Region.make(4..9, 0..1)));
        show((r * Region.make(0, 1)).eliminate(1) + " " + (r + [1, 1]) + " " + r.indexOf(2, 1));
        val triangle = Region.makeLowerTriangular(3);
        show(triangle + " " + triangle.size() + " " + triangle.boundingBox() + " " + triangle.projection(1));
        show(polyhedraAgreeWithFilter());

        val a = new Array[Long](triangle, ([i, j]:Point) => 10 * i + j);
        show(a.values() + " " + a.scan((s:Long, x:Long) => s + x, 0)(2, 2));
        try {
            a(0, 1) = 1;
        } catch (e:ArrayIndexOutOfBoundsException) {
            show(e.getMessage());
        }

        val tiles = Dist.makeBlockBlock(Region.make(0..3, 0..3));
        show(tiles + " " + tiles(3, 0) + " " + (tiles | Place(2)));
        val d = DistArray.make[Long](tiles, ([i, j]:Point) => 4 * i + j);
        finish ateach (p in d) d(p) *= 2;
        show(d.reduce((x:Long, y:Long) => x + y, 0) + " " + (d | triangle).reduce((x:Long, y:Long) => x + y, 0));
        try {
            d(3, 3) = 0;
        } catch (e:BadPlaceException) {
            show(e.getMessage());
        }

        val ring = DistArray.make[Long](Dist.makeBlock(Region.make(0..7)), ([i]:Point) => i, 1, true);
        for (round in 1..2) {
            ring.updateGhosts();
            for (place in Place.places()) at (place) {
                show(ring.localRegion() + " " + ring.raw());
                for (p in ring.dist(here)) ring(p) += 10;
            }
        }
    }
}
