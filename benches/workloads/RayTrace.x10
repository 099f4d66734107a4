// Measures virtual calls, an ArrayList and short-lived objects: a recursive ray tracer with shadows and mirrors.

import x10.util.ArrayList;

/**
 * size is the edge of the image. The workers take its rows in turn.
 * Prints the sum of the pixels' channels, and a hash of the rows' sums.
 */
public class RayTrace {
    static val DEPTH = 4;
    static val EPSILON = 1.0e-6;

    static class Vec(x:Double, y:Double, z:Double) {
        def plus(that:Vec):Vec = new Vec(x + that.x, y + that.y, z + that.z);
        def minus(that:Vec):Vec = new Vec(x - that.x, y - that.y, z - that.z);
        def times(factor:Double):Vec = new Vec(x * factor, y * factor, z * factor);
        def dot(that:Vec):Double = x * that.x + y * that.y + z * that.z;
        def unit():Vec = times(1.0 / Math.sqrt(dot(this)));
    }

    static class Ray(origin:Vec, direction:Vec) {
        def point(distance:Double):Vec = origin.plus(direction.times(distance));
    }

    static class Hit(shape:Shape, distance:Double) {}

    static interface Surface {
        def colour(point:Vec):Vec;
        def mirror():Double;
    }

    static class Paint(tint:Vec, gloss:Double) implements Surface {
        public def colour(point:Vec):Vec = tint;
        public def mirror():Double = gloss;
    }

    static class Chequer implements Surface {
        public def colour(point:Vec):Vec =
            (((Math.floor(point.x) + Math.floor(point.z)) as Long) & 1) == 0
                ? new Vec(0.9, 0.9, 0.9) : new Vec(0.1, 0.2, 0.1);
        public def mirror():Double = 0.3;
    }

    static abstract class Shape {
        val surface:Surface;
        def this(surface:Surface) { this.surface = surface; }
        /** Null if the ray misses. */
        abstract def intersect(ray:Ray):Hit;
        abstract def normal(point:Vec):Vec;
    }

    static class Sphere extends Shape {
        val centre:Vec;
        val radius:Double;

        def this(centre:Vec, radius:Double, surface:Surface) {
            super(surface);
            this.centre = centre;
            this.radius = radius;
        }

        def intersect(ray:Ray):Hit {
            val toCentre = centre.minus(ray.origin);
            val along = toCentre.dot(ray.direction);
            val inside = radius * radius - toCentre.dot(toCentre) + along * along;
            if (inside < 0.0) return null;
            val distance = along - Math.sqrt(inside);
            return distance > EPSILON ? new Hit(this, distance) : null;
        }

        def normal(point:Vec):Vec = point.minus(centre).unit();
    }

    static class Disc extends Shape {
        val centre:Vec;
        val facing:Vec;
        val radius:Double;

        def this(centre:Vec, facing:Vec, radius:Double, surface:Surface) {
            super(surface);
            this.centre = centre;
            this.facing = facing;
            this.radius = radius;
        }

        def intersect(ray:Ray):Hit {
            val slope = facing.dot(ray.direction);
            if (slope >= 0.0) return null;
            val distance = facing.dot(centre.minus(ray.origin)) / slope;
            if (distance <= EPSILON) return null;
            val offset = ray.point(distance).minus(centre);
            return offset.dot(offset) < radius * radius ? new Hit(this, distance) : null;
        }

        def normal(point:Vec):Vec = facing;
    }

    static class Ground extends Shape {
        def this(surface:Surface) { super(surface); }

        def intersect(ray:Ray):Hit {
            if (ray.direction.y >= 0.0) return null;
            val distance = -ray.origin.y / ray.direction.y;
            return distance > EPSILON ? new Hit(this, distance) : null;
        }

        def normal(point:Vec):Vec = new Vec(0.0, 1.0, 0.0);
    }

    val shapes = new ArrayList[Shape]();
    val lights = new ArrayList[Vec]();

    /** 31 bits that depend only on the index, so the data does not depend on the partition. */
    static def noise(index:Long):Long {
        var z:Long = (index + 1) * 6364136223846793005;
        z = (z ^ (z >>> 29)) * 2862933555777941757;
        return (z ^ (z >>> 32)) >>> 33;
    }

    static def uniform(index:Long):Double = noise(index) / 2147483648.0;

    def nearest(ray:Ray):Hit {
        var best:Hit = null;
        for (shape in shapes) {
            val hit = shape.intersect(ray);
            if (hit != null && (best == null || hit.distance < best.distance)) best = hit;
        }
        return best;
    }

    def trace(ray:Ray, depth:Long):Vec {
        val hit = nearest(ray);
        if (hit == null) return new Vec(0.2, 0.3, 0.5);
        val point = ray.point(hit.distance);
        val normal = hit.shape.normal(point);
        var brightness:Double = 0.1;
        for (light in lights) {
            val toLight = light.minus(point).unit();
            val facing = toLight.dot(normal);
            if (facing > 0.0 && nearest(new Ray(point, toLight)) == null) brightness += 0.45 * facing;
        }
        val surface = hit.shape.surface;
        val own = surface.colour(point).times(brightness);
        if (depth == DEPTH || surface.mirror() == 0.0) return own;
        val bounce = ray.direction.minus(normal.times(2.0 * normal.dot(ray.direction)));
        return own.plus(trace(new Ray(point, bounce), depth + 1).times(surface.mirror()));
    }

    static def level(channel:Double):Long = Math.min(255, (channel * 255.0) as Long);

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 1400;
        val workers = args.size > 1 ? Long.parse(args(1)) : 2;

        val scene = new RayTrace();
        scene.shapes.add(new Ground(new Chequer()));
        for (s in 0..23) {
            val centre = new Vec(s % 6 * 2.0 - 5.0, 0.8 + uniform(4 * s), s / 6 * 2.5 + 4.0);
            val paint = new Paint(new Vec(uniform(4 * s + 1), uniform(4 * s + 2), uniform(4 * s + 3)), s % 3 * 0.3);
            if (s % 4 == 3) scene.shapes.add(new Disc(centre, new Vec(0.2, 0.5, -1.0).unit(), 0.8, paint));
            else scene.shapes.add(new Sphere(centre, 0.75, paint));
        }
        scene.lights.add(new Vec(-20.0, 30.0, -10.0));
        scene.lights.add(new Vec(15.0, 25.0, 0.0));

        val eye = new Vec(0.0, 4.0, -4.0);
        val rows = new Rail[Long](size);
        finish for (w in 0..(workers - 1)) async {
            for (var row:Long = w; row < size; row += workers) {
                var sum:Long = 0;
                for (column in 0..(size - 1)) {
                    val direction = new Vec((column + 0.5) / size - 0.5, 0.2 - (row + 0.5) / size, 1.0).unit();
                    val colour = scene.trace(new Ray(eye, direction), 1);
                    sum += level(colour.x) + level(colour.y) + level(colour.z);
                }
                rows(row) = sum;
            }
        }

        var total:Long = 0;
        var hash:Long = 0;
        for (sum in rows) {
            total += sum;
            hash = (hash * 31 + sum) % 1000000007;
        }
        Console.OUT.println("total " + total);
        Console.OUT.println("hash " + hash);
    }
}
