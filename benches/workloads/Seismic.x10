// Measures a fourth-order stencil over x10.array.Array_3: an acoustic wave in layered rock.

import x10.array.Array;
import x10.array.Array_3;

/**
 * size is the edge of the cube, whose two outer layers stay zero.
 * Prints the scaled energy of the field, and the scaled sum of what a receiver recorded.
 */
public class Seismic {
    static val STEPS = 400;
    static val CENTRE = -7.5;
    static val NEAR = 4.0 / 3.0;
    static val FAR = -1.0 / 12.0;

    val n:Long;
    val stiffness:Array_3[Double];
    val older:Array_3[Double];
    val field:Array_3[Double];

    /** 31 bits that depend only on the index, so the data does not depend on the partition. */
    static def noise(index:Long):Long {
        var z:Long = (index + 1) * 6364136223846793005;
        z = (z ^ (z >>> 29)) * 2862933555777941757;
        return (z ^ (z >>> 32)) >>> 33;
    }

    def this(n:Long) {
        this.n = n;
        stiffness = new Array_3[Double](n, n, n, (i:Long, j:Long, k:Long) => 0.05 + 0.02 * (4 * i / n));
        field = new Array_3[Double](n, n, n, (i:Long, j:Long, k:Long) =>
            Math.min(i, Math.min(j, k)) < 2 || Math.max(i, Math.max(j, k)) >= n - 2
                ? 0.0 : noise((i * n + j) * n + k) / 2147483648.0 - 0.5);
        older = new Array_3[Double](field);
    }

    /** Overwrites planes lo to hi of the older field with the next one. */
    def advance(lo:Long, hi:Long):void {
        for (i in lo..hi) {
            for (j in 2..(n - 3)) {
                for (k in 2..(n - 3)) {
                    val near = field(i - 1, j, k) + field(i + 1, j, k) + field(i, j - 1, k) + field(i, j + 1, k)
                        + field(i, j, k - 1) + field(i, j, k + 1);
                    val far = field(i - 2, j, k) + field(i + 2, j, k) + field(i, j - 2, k) + field(i, j + 2, k)
                        + field(i, j, k - 2) + field(i, j, k + 2);
                    val laplacian = CENTRE * field(i, j, k) + NEAR * near + FAR * far;
                    older(i, j, k) = 2.0 * field(i, j, k) - older(i, j, k) + stiffness(i, j, k) * laplacian;
                }
            }
        }
    }

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 96;
        val workers = args.size > 1 ? Long.parse(args(1)) : 2;

        val rock = new Seismic(size);
        var recorded:Double = 0.0;
        for (step in 1..STEPS) {
            finish for (w in 0..(workers - 1)) async {
                rock.advance(2 + (size - 4) * w / workers, 1 + (size - 4) * (w + 1) / workers);
            }
            Array.swap(rock.older, rock.field);
            recorded += rock.field(size / 4, size / 2, size / 2);
        }

        var energy:Double = 0.0;
        for ([i, j, k] in rock.field.indices()) energy += rock.field(i, j, k) * rock.field(i, j, k);
        Console.OUT.println("energy " + ((energy * 1.0e6) as Long));
        Console.OUT.println("recorded " + ((recorded * 1.0e9) as Long));
    }
}
