// Measures x10.regionarray.DistArray with Regions and Points: Gray-Scott reaction and diffusion at one place.

import x10.regionarray.Dist;
import x10.regionarray.DistArray;
import x10.regionarray.Region;

/**
 * size is the edge of the dish's interior. Its border keeps its first values.
 * Prints the scaled amounts of the two chemicals, and the scaled sum of the slopes that were sampled.
 */
public class GrayScott {
    static val STEPS = 2000;
    static val FEED = 0.037;
    static val KILL = 0.06;

    /** 31 bits that depend only on the index, so the data does not depend on the partition. */
    static def noise(index:Long):Long {
        var z:Long = (index + 1) * 6364136223846793005;
        z = (z ^ (z >>> 29)) * 2862933555777941757;
        return (z ^ (z >>> 32)) >>> 33;
    }

    static def diffuse(part:Region(2), a:DistArray[Double](2), change:DistArray[Double](2), rate:Double):void {
        for ([i, j] in part) {
            change(i, j) = rate * (a(i - 1, j) + a(i + 1, j) + a(i, j - 1) + a(i, j + 1) - 4.0 * a(i, j));
        }
    }

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 320;
        val workers = args.size > 1 ? Long.parse(args(1)) : 2;

        val interior = Region.make(1..size, 1..size);
        val dist = Dist.makeBlock(Region.make(0..(size + 1), 0..(size + 1)));
        val u = DistArray.make[Double](dist, 1.0);
        val v = DistArray.make[Double](dist, ([i, j]:Point(2)) => noise(i / 8 * size + j / 8) % 4 == 0 ? 0.4 : 0.01);
        val du = DistArray.make[Double](dist);
        val dv = DistArray.make[Double](dist);
        val strips = new Rail[Region(2)](workers, (w:Long) =>
            interior && Region.make((1 + size * w / workers)..(size * (w + 1) / workers), 0..(size + 1)));
        val east = Point.make(0, 1);
        val south = Point.make(1, 0);

        var slopes:Double = 0.0;
        for (step in 1..STEPS) {
            finish for (strip in strips) async {
                diffuse(strip, u, du, 0.2);
                diffuse(strip, v, dv, 0.1);
            }
            finish for (strip in strips) async {
                for (p in strip) {
                    val reaction = u(p) * v(p) * v(p);
                    u(p) += du(p) - reaction + FEED * (1.0 - u(p));
                    v(p) += dv(p) + reaction - (FEED + KILL) * v(p);
                }
            }
            if (step % 50 == 0) {
                for (p in interior) slopes += Math.abs(v(p + east) - v(p)) + Math.abs(v(p + south) - v(p));
            }
        }

        val add = (a:Double, b:Double) => a + b;
        Console.OUT.println("u " + ((u.reduce(add, 0.0) * 1.0e6) as Long));
        Console.OUT.println("v " + ((v.reduce(add, 0.0) * 1.0e6) as Long));
        Console.OUT.println("slopes " + ((slopes * 1.0e6) as Long));
    }
}
